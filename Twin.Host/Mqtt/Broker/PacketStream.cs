using System.Buffers;
using System.IO.Pipelines;
using MQTTnet.Adapter;
using MQTTnet.Exceptions;
using MQTTnet.Formatter;
using MQTTnet.Packets;

namespace Twin.Host.Mqtt.Broker;

internal sealed class PacketTooLargeException(int bytes)
    : MqttCommunicationException($"its packet of {bytes} bytes passes the limit of {BrokerLimits.MaxPacketBytes / 1024} KiB");

/// <summary>Cuts a client's stream into packets, refusing a large one by its header, and writes many packets at a time.</summary>
internal sealed class PacketStream(Stream stream)
{
    private const byte ConnectHeader = 0x10;
    private const int BatchBytes = 32 * 1024;

    private readonly PipeReader reader =
        PipeReader.Create(stream, new StreamPipeReaderOptions(leaveOpen: true, useZeroByteReads: true));
    private readonly PipeWriter writer =
        PipeWriter.Create(stream, new StreamPipeWriterOptions(minimumBufferSize: BatchBytes, leaveOpen: true));

    public MqttPacketFormatterAdapter Formatter { get; } = new(new MqttBufferWriter(256, ushort.MaxValue));

    /// <returns>Null at the end of the stream.</returns>
    public async ValueTask<MqttPacket?> ReadAsync(CancellationToken cancellation)
    {
        while (true)
        {
            var read = await reader.ReadAsync(cancellation);
            if (Cut(read.Buffer) is { } packet)
            {
                reader.AdvanceTo(read.Buffer.GetPosition(packet.TotalLength));
                if (Formatter.ProtocolVersion == MqttProtocolVersion.Unknown)
                {
                    Formatter.DetectProtocolVersion(packet);
                }

                return Formatter.Decode(packet);
            }

            reader.AdvanceTo(read.Buffer.Start, read.Buffer.End);
            if (read.IsCompleted)
            {
                return null;
            }
        }
    }

    /// <summary>Writes until the outbox is closed.</summary>
    public async Task WriteAsync(ClientSendQueue outbox)
    {
        while (await outbox.WaitAsync())
        {
            while (writer.UnflushedBytes < BatchBytes && outbox.Take() is { } packet)
            {
                var encoded = Formatter.Encode(packet);
                writer.Write(encoded.Packet.AsSpan());
                foreach (var segment in encoded.Payload)
                {
                    writer.Write(segment.Span);
                }
            }

            await writer.FlushAsync();
        }
    }

    private ReceivedMqttPacket? Cut(ReadOnlySequence<byte> buffer)
    {
        var bytes = new SequenceReader<byte>(buffer);
        if (!bytes.TryRead(out var header))
        {
            return null;
        }

        if ((Formatter.ProtocolVersion == MqttProtocolVersion.Unknown) != (header == ConnectHeader))
        {
            throw new MqttProtocolViolationException("it did not begin with one CONNECT");
        }

        var length = 0;
        for (var shift = 0; shift < 28; shift += 7)
        {
            if (!bytes.TryRead(out var digit))
            {
                return null;
            }

            length |= (digit & 0x7F) << shift;
            if (digit < 0x80)
            {
                var total = (int)bytes.Consumed + length;
                return total > BrokerLimits.MaxPacketBytes ? throw new PacketTooLargeException(total)
                    : bytes.Remaining < length ? null
                    : new ReceivedMqttPacket(header, bytes.UnreadSequence.Slice(0, length).ToArray(), total);
            }
        }

        throw new MqttProtocolViolationException("a packet's length is malformed");
    }
}
