using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Text;

namespace Twin.Actors.Packing;

/// <summary>Writes the packed form's numbers and text into a buffer that grows. <see cref="PackReader"/> reads them.</summary>
internal sealed class PackWriter
{
    /// <summary>64 bits, at seven to a byte.</summary>
    private const int MaxWholeNumberBytes = 10;

    private byte[] buffer = new byte[4096];
    private int length;

    public ReadOnlySpan<byte> Written => buffer.AsSpan(0, length);

    public void Clear() => length = 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void WriteKey(ushort key)
    {
        BinaryPrimitives.WriteUInt16LittleEndian(Reserve(sizeof(ushort)), key);
        length += sizeof(ushort);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void WriteDouble(double value)
    {
        BinaryPrimitives.WriteDoubleLittleEndian(Reserve(sizeof(double)), value);
        length += sizeof(double);
    }

    /// <summary>Seven bits to a byte, lowest first. The top bit says that more follow.</summary>
    public void WriteUnsigned(ulong value)
    {
        var bytes = Reserve(MaxWholeNumberBytes);
        var count = 0;
        while (value >= 0x80)
        {
            bytes[count] = (byte)(value | 0x80);
            value >>= 7;
            count++;
        }

        bytes[count] = (byte)value;
        length += count + 1;
    }

    /// <summary>The sign goes in the lowest bit, so that a small negative number is short too.</summary>
    public void WriteSigned(long value) => WriteUnsigned((ulong)((value << 1) ^ (value >> 63)));

    /// <summary>The length of a list or a text, plus one. 0 stands for null.</summary>
    public void WriteCount(int? count) => WriteUnsigned(count is null ? 0 : (ulong)count + 1);

    public void WriteText(string? text)
    {
        if (text is null)
        {
            WriteCount(null);
            return;
        }

        var count = Encoding.UTF8.GetByteCount(text);
        WriteCount(count);
        Encoding.UTF8.GetBytes(text, Reserve(count));
        length += count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<byte> Reserve(int count)
    {
        if (length + count > buffer.Length)
        {
            Grow(length + count);
        }

        return buffer.AsSpan(length, count);
    }

    private void Grow(int needed) => Array.Resize(ref buffer, 2 * needed);
}
