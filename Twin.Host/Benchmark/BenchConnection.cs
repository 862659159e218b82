using System.Buffers;
using System.Net;
using System.Net.Sockets;
using MQTTnet.Formatter;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Twin.Host.Benchmark;

/// <summary>Takes a message on its connection's own thread. The message is valid only during the call.</summary>
internal delegate void MessageHandler(ReceivedPublish message, DateTime arrival);

/// <summary>
/// An MQTT 5 connection to a loopback port. The benchmark shares its cores with the service, and a full client would cost it a
/// task and a system call for each message. This one reads, acknowledges and sends many messages at a time.
/// </summary>
internal sealed class BenchConnection : IDisposable
{
    private const int BufferBytes = 1024 * 1024;

    // A packet's type is the high half of its first byte (MQTT 5, section 2.1.2).
    private const int PublishType = 3;
    private const int SubAckType = 9;
    private const byte PubAckHeader = 0x40;

    private static readonly TimeSpan SubscribeTimeout = TimeSpan.FromMinutes(10);

    private readonly Socket socket = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
    private readonly MqttPacketFormatterAdapter formatter = new(MqttProtocolVersion.V500, new MqttBufferWriter(64, BufferBytes));
    private readonly ArrayBufferWriter<byte> unsent = new();
    private readonly Lock sendGate = new();
    private readonly SemaphoreSlim subscribed = new(initialCount: 0);
    private readonly MessageHandler? onMessage;
    private readonly Thread reader;
    private ushort lastPacketId;

    public BenchConnection(int port, MessageHandler? onMessage = null)
    {
        this.onMessage = onMessage;
        socket.Connect(IPAddress.Loopback, port);
        Enqueue(new MqttConnectPacket { ClientId = $"bench-{Guid.NewGuid():N}", CleanSession = true });
        Flush();
        reader = new Thread(ReadUntilClosed) { IsBackground = true };
        reader.Start();
    }

    /// <summary>At QoS 1, and for new messages only.</summary>
    public async Task SubscribeAsync(string filter, CancellationToken cancellation)
    {
        var topicFilter = new MqttTopicFilter
        {
            Topic = filter,
            QualityOfServiceLevel = MqttQualityOfServiceLevel.AtLeastOnce,
            RetainHandling = MqttRetainHandling.DoNotSendOnSubscribe,
        };
        Enqueue(new MqttSubscribePacket { PacketIdentifier = 1, TopicFilters = [topicFilter] });
        Flush();

        var isAnswered = await subscribed.WaitAsync(SubscribeTimeout, cancellation);
        if (!isAnswered)
        {
            throw new BenchFailedException($"the subscription to {filter} was not answered");
        }
    }

    /// <summary>Queues a message until <see cref="Flush"/>. It is at QoS 0, so that no answer can slow the load down.</summary>
    public void Publish(string topic, byte[] payload) =>
        Enqueue(new MqttPublishPacket { Topic = topic, PayloadSegment = payload });

    /// <summary>The same at QoS 1. The acknowledgement is not waited for.</summary>
    public void PublishAtLeastOnce(string topic, byte[] payload)
    {
        lastPacketId = (ushort)((lastPacketId % ushort.MaxValue) + 1);
        Enqueue(new MqttPublishPacket
        {
            Topic = topic,
            PayloadSegment = payload,
            QualityOfServiceLevel = MqttQualityOfServiceLevel.AtLeastOnce,
            PacketIdentifier = lastPacketId,
        });
    }

    public void Flush()
    {
        lock (sendGate)
        {
            Send(unsent.WrittenSpan);
            unsent.ResetWrittenCount();
        }
    }

    /// <summary>Sends packets that are encoded already.</summary>
    public void Send(ReadOnlySpan<byte> packets)
    {
        lock (sendGate)
        {
            while (!packets.IsEmpty)
            {
                packets = packets[socket.Send(packets)..];
            }
        }
    }

    public void Dispose()
    {
        socket.Dispose();
        reader.Join();
        subscribed.Dispose();
    }

    private void Enqueue(MqttPacket packet)
    {
        lock (sendGate)
        {
            var encoded = formatter.Encode(packet);
            unsent.Write(encoded.Packet.AsSpan());
            foreach (var segment in encoded.Payload)
            {
                unsent.Write(segment.Span);
            }
        }
    }

    private void ReadUntilClosed()
    {
        var buffer = new byte[BufferBytes];
        var acknowledgements = new ArrayBufferWriter<byte>();
        var filled = 0;
        try
        {
            while (true)
            {
                var count = socket.Receive(buffer.AsSpan(filled));
                if (count == 0)
                {
                    return;
                }

                var rest = HandleWholePackets(buffer.AsSpan(0, filled + count), acknowledgements);
                rest.CopyTo(buffer);
                filled = rest.Length;
                if (acknowledgements.WrittenCount > 0)
                {
                    Send(acknowledgements.WrittenSpan);
                    acknowledgements.ResetWrittenCount();
                }
            }
        }
        catch (Exception problem) when (problem is SocketException or IOException or ObjectDisposedException)
        {
            // Whatever comes no more is counted as lost.
        }
    }

    /// <returns>The beginning of a packet that has not come whole yet.</returns>
    private ReadOnlySpan<byte> HandleWholePackets(ReadOnlySpan<byte> bytes, ArrayBufferWriter<byte> acknowledgements)
    {
        var arrival = DateTime.UtcNow;
        while (ReceivedPublish.MeasurePacket(bytes) is { } length)
        {
            var type = bytes[0] >> 4;
            if (type == PublishType)
            {
                var message = new ReceivedPublish(bytes[..length]);
                onMessage?.Invoke(message, arrival);
                if (message.PacketId is [var high, var low])
                {
                    acknowledgements.Write<byte>([PubAckHeader, 2, high, low]);
                }
            }
            else if (type == SubAckType)
            {
                subscribed.Release();
            }

            bytes = bytes[length..];
        }

        return bytes;
    }
}
