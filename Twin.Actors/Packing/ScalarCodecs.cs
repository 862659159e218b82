namespace Twin.Actors.Packing;

/// <summary>One byte, 0 or 1.</summary>
internal sealed class BooleanCodec : Codec<bool>
{
    public override void Write(PackWriter writer, bool value) => writer.WriteUnsigned(value ? 1UL : 0);

    public override bool Read(ref PackReader reader) => reader.ReadUnsigned() != 0;
}

/// <summary>The same bytes as a <see langword="long"/>, so a member can be widened.</summary>
internal sealed class Int32Codec : Codec<int>
{
    public override void Write(PackWriter writer, int value) => writer.WriteSigned(value);

    public override int Read(ref PackReader reader) => (int)reader.ReadSigned();
}

/// <summary>See <see cref="PackWriter.WriteSigned"/>.</summary>
internal sealed class Int64Codec : Codec<long>
{
    public override void Write(PackWriter writer, long value) => writer.WriteSigned(value);

    public override long Read(ref PackReader reader) => reader.ReadSigned();
}

/// <summary>See <see cref="PackWriter.WriteUnsigned"/>.</summary>
internal sealed class UInt64Codec : Codec<ulong>
{
    public override void Write(PackWriter writer, ulong value) => writer.WriteUnsigned(value);

    public override ulong Read(ref PackReader reader) => reader.ReadUnsigned();
}

/// <summary>All 64 bits.</summary>
internal sealed class DoubleCodec : Codec<double>
{
    public override void Write(PackWriter writer, double value) => writer.WriteDouble(value);

    public override double Read(ref PackReader reader) => reader.ReadDouble();
}

/// <summary>Its length, and then UTF-8.</summary>
internal sealed class StringCodec : Codec<string?>
{
    public override void Write(PackWriter writer, string? value) => writer.WriteText(value);

    public override string? Read(ref PackReader reader) => reader.ReadText();
}

/// <summary>Its ticks.</summary>
internal sealed class TimeSpanCodec : Codec<TimeSpan>
{
    public override void Write(PackWriter writer, TimeSpan value) => writer.WriteSigned(value.Ticks);

    public override TimeSpan Read(ref PackReader reader) => new(reader.ReadSigned());
}

/// <summary>Its ticks and its kind.</summary>
internal sealed class DateTimeCodec : Codec<DateTime>
{
    public override void Write(PackWriter writer, DateTime value) => writer.WriteUnsigned((ulong)value.ToBinary());

    public override DateTime Read(ref PackReader reader) => DateTime.FromBinary((long)reader.ReadUnsigned());
}

/// <summary>The key of its name, so that an enum can be reordered.</summary>
internal sealed class EnumCodec<T> : Codec<T>
    where T : struct, Enum
{
    private readonly T[] values = Enum.GetValues<T>();
    private readonly NameKeys keys = new(typeof(T), Enum.GetNames<T>());

    public override void Write(PackWriter writer, T value) => writer.WriteKey(keys[values.AsSpan().IndexOf(value)]);

    public override T Read(ref PackReader reader) => values[keys.FindIndex(reader.ReadKey())];
}

/// <summary>0 for null, or 1 and then the value.</summary>
internal sealed class NullableCodec<T> : Codec<T?>
    where T : struct
{
    private readonly Codec<T> codec = Codec<T>.Default;

    public override void Write(PackWriter writer, T? value)
    {
        writer.WriteUnsigned(value is null ? 0UL : 1);
        if (value is { } present)
        {
            codec.Write(writer, present);
        }
    }

    public override T? Read(ref PackReader reader) => reader.ReadUnsigned() == 0 ? null : codec.Read(ref reader);
}
