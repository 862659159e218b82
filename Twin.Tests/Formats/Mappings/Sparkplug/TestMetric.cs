using Google.Protobuf;

namespace Twin.Tests.Formats.Mappings.Sparkplug;

/// <summary>A metric to send. Its encoder takes the fields' numbers from the specification, not from the reader.</summary>
/// <param name="Value">A double, a bool, text, a whole number's bits, an array's bytes, a template's members, or null.</param>
internal sealed record TestMetric(string? Name, ulong? Alias, object? Value, uint Type = 0)
{
    public long? TimeMs { get; init; }

    public bool IsHistorical { get; init; }

    public ulong? Quality { get; init; }

    /// <summary>As in a data message: an alias and a value, with no name and no type.</summary>
    public static TestMetric Change(ulong alias, object? value) => new(Name: null, alias, value);

    public static TestMetric BirthNumber(ulong number) => new("bdSeq", Alias: null, number, Type: 4);

    public static byte[] Encode(long? timeMs, ulong? seq, params TestMetric[] metrics) =>
    [
        .. Number(1, (ulong?)timeMs),
        .. metrics.SelectMany(metric => Nested(2, metric.Encode())),
        .. Number(3, seq),
    ];

    public static byte[] Nested(int field, byte[] bytes) =>
        Write(field, WireFormat.WireType.LengthDelimited, output => output.WriteBytes(ByteString.CopyFrom(bytes)));

    public static byte[] Text(int field, string? text) => text is null ? [] : Nested(field, [.. ByteString.CopyFromUtf8(text)]);

    private static byte[] Number(int field, ulong? number) =>
        number is null ? [] : Write(field, WireFormat.WireType.Varint, output => output.WriteUInt64(number.Value));

    private static byte[] Write(int field, WireFormat.WireType type, Action<CodedOutputStream> writeValue)
    {
        using var bytes = new MemoryStream();
        using var output = new CodedOutputStream(bytes, leaveOpen: true);
        output.WriteTag(field, type);
        writeValue(output);
        output.Flush();
        return bytes.ToArray();
    }

    private byte[] Encode() =>
    [
        .. Text(1, Name),
        .. Number(2, Alias),
        .. Number(3, (ulong?)TimeMs),
        .. Number(4, Type == 0 ? null : Type),
        .. Number(5, IsHistorical ? 1 : null),
        .. Quality is null ? [] : Nested(9, [.. Text(1, "Quality"), .. Nested(2, Number(3, Quality))]),
        .. EncodeValue(),
    ];

    private byte[] EncodeValue() => Value switch
    {
        uint bits => Number(10, bits),
        ulong bits => Number(11, bits),
        double number => Write(13, WireFormat.WireType.Fixed64, output => output.WriteDouble(number)),
        bool flag => Number(14, flag ? 1u : 0u),
        string text => Text(15, text),
        byte[] bytes => Nested(16, bytes),
        TestMetric[] members => Nested(18, [.. members.SelectMany(member => Nested(2, member.Encode()))]),
        _ => Number(7, 1),
    };
}
