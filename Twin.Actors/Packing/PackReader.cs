using System.Buffers.Binary;
using System.Text;

namespace Twin.Actors.Packing;

/// <summary>Reads what a <see cref="PackWriter"/> wrote. It throws <see cref="InvalidDataException"/> past the end.</summary>
internal ref struct PackReader(ReadOnlySpan<byte> bytes)
{
    private ReadOnlySpan<byte> unread = bytes;

    public ushort ReadKey() => BinaryPrimitives.ReadUInt16LittleEndian(Take(sizeof(ushort)));

    public double ReadDouble() => BinaryPrimitives.ReadDoubleLittleEndian(Take(sizeof(double)));

    public ulong ReadUnsigned()
    {
        var value = 0UL;
        for (var shift = 0; ; shift += 7)
        {
            var next = Take(1)[0];
            value |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80)
            {
                return value;
            }
        }
    }

    public long ReadSigned()
    {
        var value = ReadUnsigned();
        return (long)(value >> 1) ^ -(long)(value & 1);
    }

    /// <summary>Each item takes a byte at least, so a count that is too large is refused before anything is allocated.</summary>
    public int? ReadCount()
    {
        var countPlusOne = ReadUnsigned();
        if (countPlusOne > (ulong)unread.Length + 1)
        {
            throw CreateTooShortError();
        }

        return countPlusOne == 0 ? null : (int)countPlusOne - 1;
    }

    public string? ReadText() => ReadCount() is { } count ? Encoding.UTF8.GetString(Take(count)) : null;

    private static InvalidDataException CreateTooShortError() => new("It ends too soon.");

    private ReadOnlySpan<byte> Take(int count)
    {
        if (count > unread.Length)
        {
            throw CreateTooShortError();
        }

        var taken = unread[..count];
        unread = unread[count..];
        return taken;
    }
}
