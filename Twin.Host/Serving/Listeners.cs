using System.Net;
using System.Net.Sockets;
using Twin.Host.Parsing;

namespace Twin.Host.Serving;

/// <summary>
/// The service's ports. They are taken before anything else starts, so that a clash is told at once and changes nothing.
/// </summary>
internal sealed class Listeners : IDisposable
{
    /// <summary>
    /// Ethernet's TCP segment. Loopback's can outgrow the window of a client with a small buffer, such as MQTTnet's default
    /// 8 kB; Linux then sends only five times a second, and a sound subscriber is dropped as too slow.
    /// </summary>
    private const int SegmentBytes = 1460;
    private const int LinuxTcpMaxSeg = 2;

    public Listeners(ServeSettings settings)
    {
        Mqtt = settings.Broker is null ? Listen(settings.Mqtt, "--mqtt", smallSegments: true) : null;
        try
        {
            Http = Listen(settings.Http, "--http");
        }
        catch (InputException)
        {
            Mqtt?.Dispose();
            throw;
        }

        var secure = settings.Tls is null ? "" : "s";
        MqttUrl = settings.Broker?.Url ?? new Uri($"mqtt{secure}://{Mqtt?.LocalEndPoint}");
        HttpUrl = new Uri($"http{secure}://{Http.LocalEndPoint}");
    }

    /// <summary>Null with an outside broker.</summary>
    public Socket? Mqtt { get; }

    public Socket Http { get; }

    public Uri MqttUrl { get; }

    public Uri HttpUrl { get; }

    public void Dispose()
    {
        Mqtt?.Dispose();
        Http.Dispose();
    }

    private static Socket Listen(IPEndPoint address, string flag, bool smallSegments = false)
    {
        Socket? socket = null;
        try
        {
            socket = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
            if (address.Address.Equals(IPAddress.IPv6Any))
            {
                socket.DualMode = true;
            }

            if (smallSegments && OperatingSystem.IsLinux())
            {
                socket.SetRawSocketOption((int)SocketOptionLevel.Tcp, LinuxTcpMaxSeg, BitConverter.GetBytes(SegmentBytes));
            }

            socket.Bind(address);
            socket.Listen();
            return socket;
        }
        catch (SocketException problem)
        {
            socket?.Dispose();
            var cause = problem.SocketErrorCode switch
            {
                SocketError.AddressAlreadyInUse => "is already in use",
                SocketError.AddressNotAvailable => "is no address of this machine",
                _ => $"cannot be opened ({problem.Message})",
            };
            throw new InputException(
                $"{address} {cause}; choose another with {flag} HOST:PORT (port 0 takes a free one)", problem);
        }
    }
}
