namespace Twin.Actors.Packing;

/// <summary>
/// A value that is kept packed, and overwritten in place by the next. It is for what a fleet replaces with each sample. Kept as
/// objects, each such value would outlive a collection, and moving them would take a third of the CPU.
/// </summary>
/// <remarks>It is a mutable struct, to save an object. Keep it in a field that is not read-only.</remarks>
internal struct PackedValue<T>
    where T : class
{
    /// <summary>A value's length varies by a few bytes, which should not need a new buffer.</summary>
    private const int SpareBytes = 16;

    private byte[]? buffer;

    /// <summary>A new copy of the value; null if there is none.</summary>
    public readonly T? Read() => buffer is null ? null : Packer.Unpack<T>(buffer);

    public void Overwrite(T? value)
    {
        if (value is null)
        {
            buffer = null;
            return;
        }

        var bytes = Packer.Pack(value);
        if (buffer is null || bytes.Length > buffer.Length || bytes.Length + SpareBytes < buffer.Length / 2)
        {
            buffer = new byte[bytes.Length + SpareBytes];
        }

        bytes.CopyTo(buffer);
    }
}
