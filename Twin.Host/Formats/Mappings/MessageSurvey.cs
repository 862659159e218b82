namespace Twin.Host.Formats.Mappings;

/// <summary>What <c>twin telemetry</c> learns of a message besides its samples. The service does not spend time on it.</summary>
internal sealed class MessageSurvey
{
    /// <summary>The names in the message that no signal is mapped from.</summary>
    public SortedSet<string> Unmapped { get; } = new(StringComparer.Ordinal);

    /// <summary>The mapped signals for which the message has a value, good or bad.</summary>
    public HashSet<string> Found { get; } = [];
}
