using System.Buffers;
using System.IO.Pipelines;
using MQTTnet.Adapter;
using MQTTnet.Exceptions;
using MQTTnet.Formatter;
using MQTTnet.Packets;

namespace Twin.Host.Mqtt.Broker;

/// <summary>
/// Reads and writes MQTT packets on a client's stream. It refuses a large packet by its header, before the body is buffered,
/// and writes many packets with one flush.
/// </summary>
internal sealed class PacketStream(Stream stream)
{
    /// <summary>The first byte of a CONNECT: packet type 1, and no flags (MQTT 5, 3.1.1).</summary>
    private const byte ConnectHeader = 0x10;

    /// <summary>A packet's first byte has the type in its high four bits, and flags in the low four (MQTT 5, 2.1.1).</summary>
    private const byte PacketTypeMask = 0xF0;

    // A Variable Byte Integer has up to four bytes, each with seven bits of the value, lowest first (MQTT 5, 1.5.5).
    private const int MaxLengthBytes = 4;
    private const int ValueBitsPerByte = 7;
    private const int ValueMask = 0x7F;
    private const int ContinuationBit = 0x80;

    private const int ReadBatchBytes = 16 * 1024;
    private const int WriteBatchBytes = 32 * 1024;
    private const int InitialEncoderBytes = 256;

    /// <summary>With zero-byte reads, an idle connection holds no read buffer.</summary>
    private readonly PipeReader reader = PipeReader.Create(
        stream, new StreamPipeReaderOptions(bufferSize: ReadBatchBytes, leaveOpen: true, useZeroByteReads: true));
    private readonly PipeWriter writer =
        PipeWriter.Create(stream, new StreamPipeWriterOptions(minimumBufferSize: WriteBatchBytes, leaveOpen: true));

    /// <summary>MQTTnet's encoder and decoder. It learns the protocol version from the CONNECT.</summary>
    public MqttPacketFormatterAdapter Formatter { get; } = new(new MqttBufferWriter(InitialEncoderBytes, ushort.MaxValue));

    private bool IsAwaitingConnect => Formatter.ProtocolVersion == MqttProtocolVersion.Unknown;

    /// <returns>The next packet, or null at the end of the stream.</returns>
    public async ValueTask<MqttPacket?> ReadAsync(CancellationToken cancellation)
    {
        while (true)
        {
            var read = await reader.ReadAsync(cancellation);
            var packet = TakePacket(read.Buffer);
            if (packet is not null || read.IsCompleted)
            {
                return packet;
            }
        }
    }

    /// <returns>The next packet if all of it has been read from the stream already, or else null.</returns>
    public MqttPacket? ReadBuffered()
    {
        var hasBytes = reader.TryRead(out var read);
        return hasBytes ? TakePacket(read.Buffer) : null;
    }

    /// <summary>Writes the queue's packets as they become sendable, until the queue is closed.</summary>
    public async Task WriteUntilClosedAsync(ClientSendQueue queue)
    {
        while (await queue.WaitToSendAsync())
        {
            BufferBatch(queue);
            await writer.FlushAsync();
        }
    }

    /// <summary>Reads the fixed header's Remaining Length (MQTT 5, 2.1.4); null when not all of it has arrived.</summary>
    private static int? ReadRemainingLength(ref SequenceReader<byte> bytes)
    {
        var length = 0;
        for (var index = 0; index < MaxLengthBytes; index++)
        {
            var hasByte = bytes.TryRead(out var encoded);
            if (!hasByte)
            {
                return null;
            }

            length |= (encoded & ValueMask) << (index * ValueBitsPerByte);
            if ((encoded & ContinuationBit) == 0)
            {
                return length;
            }
        }

        throw new MqttProtocolViolationException("a packet's length is malformed");
    }

    private void BufferBatch(ClientSendQueue queue)
    {
        while (writer.UnflushedBytes < WriteBatchBytes)
        {
            var packet = queue.DequeueSendable();
            if (packet is null)
            {
                return;
            }

            var encoded = Formatter.Encode(packet);
            writer.Write(encoded.Packet.AsSpan());
            foreach (var segment in encoded.Payload)
            {
                writer.Write(segment.Span);
            }
        }
    }

    /// <summary>The first packet must be a CONNECT with no flags, and no later packet may be a CONNECT (MQTT 5, 3.1).</summary>
    private void CheckConnectRules(byte header)
    {
        var isConnect = (header & PacketTypeMask) == ConnectHeader;
        if (isConnect != IsAwaitingConnect)
        {
            throw new MqttProtocolViolationException("it did not begin with one CONNECT");
        }

        if (isConnect && header != ConnectHeader)
        {
            throw new MqttProtocolViolationException("its CONNECT has a reserved flag set");
        }
    }

    /// <summary>Consumes and decodes the packet at the start of what was read; null when not all of it has arrived.</summary>
    private MqttPacket? TakePacket(ReadOnlySequence<byte> buffer)
    {
        if (FindWholePacket(buffer) is not { } packet)
        {
            reader.AdvanceTo(consumed: buffer.Start, examined: buffer.End);
            return null;
        }

        reader.AdvanceTo(buffer.GetPosition(packet.TotalLength));
        if (IsAwaitingConnect)
        {
            Formatter.DetectProtocolVersion(packet);
        }

        return Formatter.Decode(packet);
    }

    /// <summary>Copies out the packet at the start of the buffer; null when not all of it has arrived.</summary>
    private ReceivedMqttPacket? FindWholePacket(ReadOnlySequence<byte> buffer)
    {
        var bytes = new SequenceReader<byte>(buffer);
        var hasHeader = bytes.TryRead(out var header);
        if (!hasHeader)
        {
            return null;
        }

        CheckConnectRules(header);
        if (ReadRemainingLength(ref bytes) is not { } bodyBytes)
        {
            return null;
        }

        var totalBytes = (int)bytes.Consumed + bodyBytes;
        if (totalBytes > BrokerLimits.MaxPacketBytes)
        {
            throw new PacketTooLargeException(totalBytes);
        }

        if (bytes.Remaining < bodyBytes)
        {
            return null;
        }

        var body = bytes.UnreadSequence.Slice(0, bodyBytes).ToArray();
        return new ReceivedMqttPacket(header, body, totalBytes);
    }
}
