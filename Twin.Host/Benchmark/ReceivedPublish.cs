using System.Buffers.Binary;
using System.Text.Json;

namespace Twin.Host.Benchmark;

/// <summary>A PUBLISH packet (MQTT 5, section 3.3), read where it lies. Only the fields that are asked for are parsed.</summary>
internal readonly ref struct ReceivedPublish
{
    private const int RetainBit = 0b0001;
    private const int QosBits = 0b0110;

    public ReceivedPublish(ReadOnlySpan<byte> packet)
    {
        Packet = packet;
        var rest = packet[(1 + ReadLength(packet[1..]).Bytes)..];
        Topic = rest.Slice(sizeof(ushort), BinaryPrimitives.ReadUInt16BigEndian(rest));
        rest = rest[(sizeof(ushort) + Topic.Length)..];
        PacketId = (packet[0] & QosBits) == 0 ? [] : rest[..sizeof(ushort)];
        rest = rest[PacketId.Length..];
        var properties = ReadLength(rest);
        Payload = rest[(properties.Bytes + properties.Value)..];
    }

    public ReadOnlySpan<byte> Packet { get; }

    public ReadOnlySpan<byte> Topic { get; }

    /// <summary>Empty at QoS 0.</summary>
    public ReadOnlySpan<byte> PacketId { get; }

    public ReadOnlySpan<byte> Payload { get; }

    public bool IsRetained => (Packet[0] & RetainBit) != 0;

    /// <summary>The length of the packet, of any type, with which the bytes begin; null until all of it is there.</summary>
    public static int? MeasurePacket(ReadOnlySpan<byte> bytes)
    {
        if (bytes.IsEmpty)
        {
            return null;
        }

        var remaining = ReadLength(bytes[1..]);
        var length = 1 + remaining.Bytes + remaining.Value;
        return remaining.Bytes > 0 && length <= bytes.Length ? length : null;
    }

    public bool Contains(ReadOnlySpan<byte> text) => Payload.IndexOf(text) >= 0;

    /// <param name="key">With its quotes and its colon. The first match counts.</param>
    public long? FindNumber(ReadOnlySpan<byte> key) => Contains(key) ? ReadValue(key).GetInt64() : null;

    /// <inheritdoc cref="FindNumber"/>
    public DateTime? FindTime(ReadOnlySpan<byte> key) => Contains(key) ? ReadValue(key).GetDateTime() : null;

    /// <summary>A variable byte integer has seven bits to a byte, the lowest first. One that is cut short has 0 bytes.</summary>
    private static (int Value, int Bytes) ReadLength(ReadOnlySpan<byte> bytes)
    {
        var value = 0;
        for (var index = 0; index < bytes.Length; index++)
        {
            value |= (bytes[index] & 0x7F) << (7 * index);
            if (bytes[index] < 0x80)
            {
                return (value, index + 1);
            }
        }

        return (0, 0);
    }

    private Utf8JsonReader ReadValue(ReadOnlySpan<byte> key)
    {
        var reader = new Utf8JsonReader(Payload[(Payload.IndexOf(key) + key.Length)..]);
        reader.Read();
        return reader;
    }
}
