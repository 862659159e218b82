namespace Twin.Host.Formats.Alarms;

/// <summary>The values of a receiver's <c>format</c>.</summary>
internal enum ReceiverFormat
{
    Json,
    Alertmanager,
    Text,
}

/// <summary>
/// One entry of a fleet file's <c>notify</c>. Its URL may hold a token, so it is no record: a record would print it.
/// </summary>
internal sealed class Receiver
{
    /// <summary>What logs and metrics call it: its <c>name</c>, or else its place in the list.</summary>
    public required string Name { get; init; }

    /// <summary>What the outbox knows it by across restarts: its <c>name</c>, or else a hash of its settings.</summary>
    public required string Key { get; init; }

    public required Uri Url { get; init; }

    public ReceiverFormat Format { get; init; }

    /// <summary>The least severity that it is told of.</summary>
    public AlarmSeverity Severity { get; init; }

    /// <summary>The key that signs its messages. Null sends them unsigned.</summary>
    public byte[]? SigningKey { get; init; }
}
