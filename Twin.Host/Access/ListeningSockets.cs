using System.Net;
using System.Net.Sockets;

namespace Twin.Host.Access;

/// <summary>
/// The service's listening sockets. They are opened before anything else starts, so that a port in use is reported at once
/// and nothing has been changed by then.
/// </summary>
internal sealed class ListeningSockets : IDisposable
{
    /// <summary>
    /// The size of a TCP segment on Ethernet. On loopback a segment can be larger than the window of a client with a small
    /// buffer, such as MQTTnet's default 8 kB. Linux then sends only five times a second, and a healthy subscriber is dropped
    /// as too slow.
    /// </summary>
    private const int EthernetSegmentBytes = 1460;

    /// <summary>Linux's socket option TCP_MAXSEG, for which .NET has no name.</summary>
    private const int LinuxTcpMaxSeg = 2;

    /// <param name="outsideBroker">When there is one, no MQTT port is opened.</param>
    /// <param name="tls">Whether the service speaks TLS. Here that decides only the schemes of the URLs.</param>
    public ListeningSockets(IPEndPoint http, IPEndPoint mqtt, Uri? outsideBroker, bool tls)
    {
        Mqtt = outsideBroker is null ? Listen(mqtt, "--mqtt", limitSegmentSize: true) : null;
        try
        {
            Http = Listen(http, "--http", limitSegmentSize: false);
        }
        catch (InputException)
        {
            Mqtt?.Dispose();
            throw;
        }

        HttpAddress = http.Address;
        var mqttScheme = tls ? "mqtts" : "mqtt";
        var httpScheme = tls ? "https" : "http";
        MqttUrl = outsideBroker ?? new Uri($"{mqttScheme}://{Mqtt?.LocalEndPoint}");
        HttpUrl = new Uri($"{httpScheme}://{Http.LocalEndPoint}");
    }

    /// <summary>Null with an outside broker.</summary>
    public Socket? Mqtt { get; }

    public Socket Http { get; }

    public IPAddress HttpAddress { get; }

    /// <summary>The outside broker, or the embedded one with the port that it really got.</summary>
    public Uri MqttUrl { get; }

    public Uri HttpUrl { get; }

    public void Dispose()
    {
        Mqtt?.Dispose();
        Http.Dispose();
    }

    /// <param name="flag">The command-line flag that chooses the address, for the error message.</param>
    private static Socket Listen(IPEndPoint address, string flag, bool limitSegmentSize)
    {
        Socket? socket = null;
        try
        {
            socket = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
            if (address.Address.Equals(IPAddress.IPv6Any))
            {
                // [::] takes IPv4 clients too.
                socket.DualMode = true;
            }

            if (limitSegmentSize && OperatingSystem.IsLinux())
            {
                var segmentBytes = BitConverter.GetBytes(EthernetSegmentBytes);
                socket.SetRawSocketOption((int)SocketOptionLevel.Tcp, LinuxTcpMaxSeg, segmentBytes);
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
