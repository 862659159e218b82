namespace Twin.Host.Formats.Mappings;

/// <summary>How a device's messages are written.</summary>
internal enum PayloadFormat
{
    Json,
    Value,
    Influx,
    Senml,
    SparkplugB,
}

/// <summary>One entry of a group's <c>telemetry</c>: where its devices publish, and how their messages are read.</summary>
internal sealed record TelemetryMapping(
    SourcePosition Place, TopicPattern Topic, PayloadFormat Format, ImmutableArray<SignalMapping> Signals)
{
    public required SourcePosition TopicPlace { get; init; }

    public required TimeMapping Time { get; init; }

    public ILookup<string, SignalMapping> SignalsBySource { get; } =
        Signals.ToLookup(signal => signal.From, StringComparer.Ordinal);

    /// <summary>Where a payload names its unit, for a topic that does not.</summary>
    public ValueSource? UnitId { get; init; }

    /// <summary>Where a JSON payload holds its list of samples, if that is not at its top.</summary>
    public ValueSource? Batch { get; init; }

    /// <summary>The group's only unit, when neither the topic nor the payload names one.</summary>
    public string? SoleUnit { get; init; }

    public WillMapping? Will { get; init; }
}

/// <summary>Where a value stands in a message: an expression, or the name of a field, a tag or a column.</summary>
internal sealed record ValueSource(string Text, SourcePosition Place);
