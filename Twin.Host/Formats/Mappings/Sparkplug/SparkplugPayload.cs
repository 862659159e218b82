namespace Twin.Host.Formats.Mappings.Sparkplug;

/// <summary>The data types that are read, by their numbers in Sparkplug 3.0, chapter 6.</summary>
internal enum MetricType : uint
{
    /// <summary>Not given, as in a data message, whose types are those of the birth.</summary>
    Unknown = 0,
    Int8 = 1,
    Int16 = 2,
    Int32 = 3,
    Int64 = 4,
    UInt8 = 5,
    UInt16 = 6,
    UInt32 = 7,
    UInt64 = 8,
    Float = 9,
    Double = 10,
    Boolean = 11,
    Int8Array = 22,
    Int16Array = 23,
    Int32Array = 24,
    Int64Array = 25,
    UInt8Array = 26,
    UInt16Array = 27,
    UInt32Array = 28,
    UInt64Array = 29,
    FloatArray = 30,
    DoubleArray = 31,
    BooleanArray = 32,
}

/// <summary>The parts of a Sparkplug B payload that are read.</summary>
/// <param name="Time">When it was published.</param>
internal sealed record SparkplugPayload(DateTime? Time, ulong? Seq, ImmutableArray<SparkplugMetric> Metrics)
{
    /// <summary>The number that ties an edge node's death to its birth.</summary>
    public ulong? BirthNumber => Metrics.FirstOrDefault(metric => metric.Name == "bdSeq")?.Integer;
}

/// <summary>One metric as it was sent. At most one of its kinds of value is set.</summary>
internal sealed class SparkplugMetric
{
    /// <summary>The code of the <c>Quality</c> property for a good value, which is also what its absence means.</summary>
    public const ulong GoodQuality = 192;

    public string? Name { get; set; }

    public ulong? Alias { get; set; }

    /// <summary>When it was measured.</summary>
    public DateTime? Time { get; set; }

    public MetricType Type { get; set; }

    public bool IsHistorical { get; set; }

    public bool IsNull { get; set; }

    public ulong Quality { get; set; } = GoodQuality;

    /// <summary>Its <c>engUnit</c> property, which is a custom and no part of the specification.</summary>
    public string? Unit { get; set; }

    /// <summary>The bits of a whole number. Only its type tells its width and its sign.</summary>
    public ulong? Integer { get; set; }

    /// <summary>A value that needs no type to be understood: a real number, a truth value or text.</summary>
    public RawValue? Plain { get; set; }

    /// <summary>The packed elements of an array.</summary>
    public byte[]? Bytes { get; set; }

    /// <summary>The members of an instance of a template. A template's definition has none here.</summary>
    public ImmutableArray<SparkplugMetric>? Members { get; set; }

    /// <summary>It holds a value of a kind that is not read, such as a data set.</summary>
    public bool HasOtherValue { get; set; }
}
