namespace Twin.Host.Formats.Mappings.Decoders;

/// <summary>One line of Influx line protocol: <c>measurement,tag=value field=1.5,other=2i 1773044100000000000</c>.</summary>
/// <param name="Number">Its place among the lines of its message, from 1.</param>
internal sealed record InfluxLine(int Number)
{
    public string Measurement { get; set; } = "";

    public List<(string Key, string Value)> Tags { get; } = [];

    public List<(string Key, RawValue Value)> Fields { get; } = [];

    /// <summary>The digits of its time; null if it has none.</summary>
    public string? Timestamp { get; set; }

    /// <summary>Why the line is not line protocol; null if it is. The tags before the mistake are still there.</summary>
    public string? Problem { get; set; }

    public string? FindTag(string key) => Tags.FindLast(tag => tag.Key == key).Value;
}
