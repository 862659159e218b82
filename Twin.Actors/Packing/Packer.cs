using System.Buffers.Binary;
using System.Numerics;

namespace Twin.Actors.Packing;

/// <summary>
/// Packs a record into bytes and back. That is several times faster and smaller than JSON, and leaves the collector one object
/// where the record had dozens. It needs no attributes, so it also serves the public types. docs/storage.md has the format.
/// </summary>
internal static class Packer
{
    /// <summary>Begins the stored form. No JSON begins so.</summary>
    private const byte Marker = 1;

    /// <summary>The marker and the checksum.</summary>
    private const int HeaderBytes = 1 + sizeof(uint);

    [ThreadStatic]
    private static PackWriter? threadWriter;

    /// <summary>The bytes are lent until this thread packs again.</summary>
    public static ReadOnlySpan<byte> Pack<T>(T value)
    {
        threadWriter ??= new PackWriter();
        threadWriter.Clear();
        Codec<T>.Default.Write(threadWriter, value);
        return threadWriter.Written;
    }

    /// <exception cref="InvalidDataException">The bytes are not a packed <typeparamref name="T"/>.</exception>
    public static T Unpack<T>(ReadOnlySpan<byte> packed)
    {
        var reader = new PackReader(packed);
        return Codec<T>.Default.Read(ref reader) ?? throw new InvalidDataException("It is null.");
    }

    /// <summary>The stored form, which has a checksum, since damaged bytes may well unpack into other numbers.</summary>
    public static byte[] ToStored<T>(T value)
    {
        var packed = Pack(value);
        var stored = new byte[HeaderBytes + packed.Length];
        stored[0] = Marker;
        BinaryPrimitives.WriteUInt32LittleEndian(stored.AsSpan(1), ComputeCrc32C(packed));
        packed.CopyTo(stored.AsSpan(HeaderBytes));
        return stored;
    }

    public static bool IsStoredForm(ReadOnlySpan<byte> bytes) => bytes.Length >= HeaderBytes && bytes[0] == Marker;

    /// <exception cref="InvalidDataException">The bytes are damaged.</exception>
    public static T FromStored<T>(ReadOnlySpan<byte> stored)
    {
        var packed = stored[HeaderBytes..];
        if (ComputeCrc32C(packed) != BinaryPrimitives.ReadUInt32LittleEndian(stored[1..]))
        {
            throw new InvalidDataException("Its checksum is wrong.");
        }

        return Unpack<T>(packed);
    }

    private static uint ComputeCrc32C(ReadOnlySpan<byte> bytes)
    {
        var crc = uint.MaxValue;
        foreach (var next in bytes)
        {
            crc = BitOperations.Crc32C(crc, next);
        }

        return ~crc;
    }
}
