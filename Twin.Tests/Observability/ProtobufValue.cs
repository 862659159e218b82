using System.Buffers.Binary;
using System.Text;

namespace Twin.Tests.Observability;

/// <summary>A protobuf message or field, read without its schema. A varint is kept as eight bytes.</summary>
internal sealed record ProtobufValue(byte[] Bytes)
{
    // A field begins with a key, whose low three bits are its wire type and whose other bits are its number.
    private const int WireTypeBits = 3;
    private const int WireTypeMask = 0b111;
    private const int Varint = 0;
    private const int Fixed64 = 1;
    private const int LengthDelimited = 2;

    public string AsText() => Encoding.UTF8.GetString(Bytes);

    public string AsHex() => Convert.ToHexStringLower(Bytes);

    public long AsInt64() => BinaryPrimitives.ReadInt64LittleEndian(Bytes);

    public double AsDouble() => BinaryPrimitives.ReadDoubleLittleEndian(Bytes);

    public bool HasField(int number) => GetRepeatedField(number).Any();

    /// <summary>A field that is missing is empty.</summary>
    public ProtobufValue GetField(int number) => GetRepeatedField(number).FirstOrDefault() ?? new([]);

    public IEnumerable<ProtobufValue> GetRepeatedField(int number)
    {
        using var reader = new BinaryReader(new MemoryStream(Bytes));
        while (reader.BaseStream.Position < Bytes.Length)
        {
            var key = reader.Read7BitEncodedInt();
            var value = ReadValue(reader, key & WireTypeMask);
            if (key >> WireTypeBits == number)
            {
                yield return new ProtobufValue(value);
            }
        }
    }

    private static byte[] ReadValue(BinaryReader reader, int wireType) => wireType switch
    {
        Varint => BitConverter.GetBytes(reader.Read7BitEncodedInt64()),
        Fixed64 => reader.ReadBytes(sizeof(long)),
        LengthDelimited => reader.ReadBytes(reader.Read7BitEncodedInt()),
        _ => reader.ReadBytes(sizeof(int)),
    };
}
