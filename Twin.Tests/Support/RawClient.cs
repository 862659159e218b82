using System.Net.Sockets;
using MQTTnet.Formatter;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Twin.Tests.Support;

/// <summary>A bare socket to a test's own broker, to play a client that misbehaves as no MQTT library would.</summary>
internal sealed class RawClient(MqttProtocolVersion version = MqttProtocolVersion.V311) : IDisposable
{
    /// <summary>Its receive buffer is small, so that the broker soon notices a client that has stopped reading.</summary>
    private readonly Socket socket = new(SocketType.Stream, ProtocolType.Tcp) { ReceiveBufferSize = 4096 };
    private readonly MqttPacketFormatterAdapter formatter = new(version, new MqttBufferWriter(256, ushort.MaxValue));

    /// <summary>Opens the TCP connection, and sends nothing.</summary>
    public Task OpenAsync(Uri broker) => socket.ConnectAsync(broker.Host, broker.Port);

    /// <summary>Opens the connection, sends CONNECT and waits for CONNACK.</summary>
    public async Task ConnectAsync(Uri broker, MqttConnectPacket? connect = null)
    {
        await OpenAsync(broker);
        await SendAsync(connect ?? new MqttConnectPacket { ClientId = "raw", CleanSession = true });
        Assert.IsType<MqttConnAckPacket>(await ReceiveAsync());
    }

    public async Task SubscribeAsync(string filter, MqttQualityOfServiceLevel quality = MqttQualityOfServiceLevel.AtLeastOnce)
    {
        var topicFilter = new MqttTopicFilter { Topic = filter, QualityOfServiceLevel = quality };
        await SendAsync(new MqttSubscribePacket { PacketIdentifier = 1, TopicFilters = [topicFilter] });
        Assert.IsType<MqttSubAckPacket>(await ReceiveAsync());
    }

    public Task SendAsync(MqttPacket packet) => SendAsync(formatter.Encode(packet).ToArray());

    public Task SendAsync(byte[] bytes) => socket.SendAsync(bytes);

    /// <returns>Null when the broker has closed the connection.</returns>
    public async Task<MqttPacket?> ReceiveAsync()
    {
        using var timeout = new CancellationTokenSource(Eventually.Timeout);
        try
        {
            await using var stream = new NetworkStream(socket);
            var header = await ReadBytesAsync(stream, 1, timeout.Token);
            var length = await ReadRemainingLengthAsync(stream, timeout.Token);
            var body = await ReadBytesAsync(stream, length, timeout.Token);
            return formatter.Decode(new(header[0], body, totalLength: length + 2));
        }
        catch (IOException)
        {
            return null;
        }
    }

    public void Dispose() => socket.Dispose();

    /// <summary>MQTT 3.1.1, 2.2.3: seven bits to a byte, lowest first. The top bit says that another byte follows.</summary>
    private static async Task<int> ReadRemainingLengthAsync(Stream stream, CancellationToken cancellation)
    {
        var length = 0;
        for (var shift = 0; ; shift += 7)
        {
            var encoded = (await ReadBytesAsync(stream, 1, cancellation))[0];
            length |= (encoded & 0x7F) << shift;
            var hasMore = (encoded & 0x80) != 0;
            if (!hasMore)
            {
                return length;
            }
        }
    }

    private static async Task<byte[]> ReadBytesAsync(Stream stream, int count, CancellationToken cancellation)
    {
        var bytes = new byte[count];
        await stream.ReadExactlyAsync(bytes, cancellation);
        return bytes;
    }
}
