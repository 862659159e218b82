using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text;
using Twin.Host.Mqtt;

namespace Twin.Tests.Support;

/// <summary>Stands between the service and a test's own broker, to play a network or a broker that behaves otherwise.</summary>
internal sealed class BrokerProxy : IDisposable
{
    private const int ConnectType = 1;
    private const int PubAckType = 4;
    private const int PingReqType = 12;

    /// <summary>An MQTT 3.1.1 CONNACK with the return code "unacceptable protocol version".</summary>
    private static readonly byte[] OldVersionConnAck = [0x20, 2, 0, 1];

    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly ConcurrentBag<Socket> sockets = [];
    private readonly Uri broker;

    public BrokerProxy(Uri broker)
    {
        this.broker = broker;
        listener.Start();
        _ = AcceptAllAsync();
    }

    public BrokerAddress Address => new(new Uri($"mqtt://{listener.LocalEndpoint}"));

    /// <summary>The protocol level of each CONNECT so far: 5, or 4 for MQTT 3.1.1.</summary>
    public ConcurrentQueue<int> ProtocolLevels { get; } = new();

    public bool RefusesMqtt5 { get; init; }

    public bool ClosesFirstConnection { get; init; }

    /// <summary>The broker gets no PUBACK, and no PINGREQ that could vouch for one.</summary>
    public bool LosesAcknowledgements { get; set; }

    /// <summary>A packet that holds this text ends its connection.</summary>
    public string? FatalText { get; set; }

    public void CutAll()
    {
        while (sockets.TryTake(out var socket))
        {
            socket.Dispose();
        }
    }

    public void Dispose()
    {
        listener.Dispose();
        CutAll();
    }

    private static async Task<byte[]> ReadPacketAsync(Stream stream)
    {
        List<byte> header = [];
        var next = new byte[1];
        while (header.Count < 2 || header[^1] >= 0x80)
        {
            await stream.ReadExactlyAsync(next);
            header.Add(next[0]);
        }

        var body = new byte[header.Skip(1).Select((part, index) => (part & 0x7f) << (7 * index)).Sum()];
        await stream.ReadExactlyAsync(body);
        return [.. header, .. body];
    }

    private async Task AcceptAllAsync()
    {
        while (true)
        {
            _ = ServeAsync(await listener.AcceptSocketAsync());
        }
    }

    private async Task ServeAsync(Socket client)
    {
        var upstream = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        client.NoDelay = true;
        sockets.Add(client);
        sockets.Add(upstream);
        await using var clientStream = new NetworkStream(client, ownsSocket: true);
        await upstream.ConnectAsync(broker.Host, broker.Port);
        await using var brokerStream = new NetworkStream(upstream, ownsSocket: true);
        await Task.WhenAny(ForwardAsync(clientStream, brokerStream), brokerStream.CopyToAsync(clientStream));
    }

    private async Task ForwardAsync(Stream client, Stream upstream)
    {
        while (true)
        {
            var packet = await ReadPacketAsync(client);
            var type = packet[0] >> 4;
            var isAdmitted = type != ConnectType || await AdmitAsync(packet, client);
            if (!isAdmitted || (FatalText is { } text && packet.AsSpan().IndexOf(Encoding.UTF8.GetBytes(text)) >= 0))
            {
                return;
            }

            if (!LosesAcknowledgements || type is not (PubAckType or PingReqType))
            {
                await upstream.WriteAsync(packet);
            }
        }
    }

    private async Task<bool> AdmitAsync(byte[] connect, Stream client)
    {
        var level = connect[connect.AsSpan().IndexOf("MQTT"u8) + 4];
        ProtocolLevels.Enqueue(level);
        if (RefusesMqtt5 && level == 5)
        {
            await client.WriteAsync(OldVersionConnAck);
            return false;
        }

        return !ClosesFirstConnection || ProtocolLevels.Count > 1;
    }
}
