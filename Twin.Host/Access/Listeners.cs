using System.Net;
using System.Net.Sockets;
using Twin.Host.Parsing;

namespace Twin.Host.Access;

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

    /// <param name="outsideBroker">With one, no MQTT port is taken.</param>
    public Listeners(IPEndPoint http, IPEndPoint mqtt, Uri? outsideBroker, bool tls)
    {
        Mqtt = outsideBroker is null ? Listen(mqtt, "--mqtt", smallSegments: true) : null;
        try
        {
            Http = Listen(http, "--http");
        }
        catch (InputException)
        {
            Mqtt?.Dispose();
            throw;
        }

        HttpAddress = http.Address;
        var secure = tls ? "s" : "";
        MqttUrl = outsideBroker ?? new Uri($"mqtt{secure}://{Mqtt?.LocalEndPoint}");
        HttpUrl = new Uri($"http{secure}://{Http.LocalEndPoint}");
    }

    /// <summary>Null with an outside broker.</summary>
    public Socket? Mqtt { get; }

    public Socket Http { get; }

    public IPAddress HttpAddress { get; }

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
