using System.Net.Sockets;
using MQTTnet.Formatter;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Twin.Tests.Support;

/// <summary>A bare socket to a test's own broker, for clients that no library would let one write.</summary>
internal sealed class RawClient(MqttProtocolVersion version = MqttProtocolVersion.V311) : IDisposable
{
    private readonly Socket socket = new(SocketType.Stream, ProtocolType.Tcp) { ReceiveBufferSize = 4096 };
    private readonly MqttPacketFormatterAdapter formatter = new(version, new MqttBufferWriter(256, ushort.MaxValue));

    public Task OpenAsync(Uri broker) => socket.ConnectAsync(broker.Host, broker.Port);

    public async Task ConnectAsync(Uri broker, MqttConnectPacket? connect = null)
    {
        await OpenAsync(broker);
        await SendAsync(connect ?? new MqttConnectPacket { ClientId = "raw", CleanSession = true });
        Assert.IsType<MqttConnAckPacket>(await ReceiveAsync());
    }

    public async Task SubscribeAsync(string filter, MqttQualityOfServiceLevel quality = MqttQualityOfServiceLevel.AtLeastOnce)
    {
        var wish = new MqttTopicFilter { Topic = filter, QualityOfServiceLevel = quality };
        await SendAsync(new MqttSubscribePacket { PacketIdentifier = 1, TopicFilters = [wish] });
        Assert.IsType<MqttSubAckPacket>(await ReceiveAsync());
    }

    public Task SendAsync(MqttPacket packet) => SendAsync(formatter.Encode(packet).ToArray());

    public Task SendAsync(byte[] bytes) => socket.SendAsync(bytes);

    /// <returns>Null when the broker has closed the connection.</returns>
    public async Task<MqttPacket?> ReceiveAsync()
    {
        using var patience = new CancellationTokenSource(Eventually.Patience);
        try
        {
            await using var stream = new NetworkStream(socket);
            var (header, length) = ((await ReadAsync(1))[0], 0);
            for (int shift = 0, digit = 0x80; digit >= 0x80; shift += 7)
            {
                digit = (await ReadAsync(1))[0];
                length |= (digit & 0x7F) << shift;
            }

            return formatter.Decode(new(header, await ReadAsync(length), length + 2));

            async Task<byte[]> ReadAsync(int count)
            {
                var bytes = new byte[count];
                await stream.ReadExactlyAsync(bytes, patience.Token);
                return bytes;
            }
        }
        catch (IOException)
        {
            return null;
        }
    }

    public void Dispose() => socket.Dispose();
}
