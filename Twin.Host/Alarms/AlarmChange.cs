namespace Twin.Host.Alarms;

/// <summary>A unit has at most one active alarm of each name.</summary>
internal readonly record struct AlarmKey(string Unit, string Name);

/// <summary>What is to become of an alarm. Making the same change again does nothing.</summary>
internal abstract record AlarmChange(AlarmKey Key, DateTime At);

/// <summary>Clears the alarm, if it is active.</summary>
internal sealed record ClearAlarm(AlarmKey Key, DateTime At) : AlarmChange(Key, At);

/// <summary>Raises the alarm, unless it is active. An active health alarm takes the message, and a worse health.</summary>
internal sealed record RaiseAlarm(AlarmKey Key, DateTime At, AlarmSeverity Severity, string Message) : AlarmChange(Key, At)
{
    /// <summary>Null for the alarm of a rule.</summary>
    public Health? Health { get; init; }

    public ImmutableSortedDictionary<string, string>? Labels { get; init; }
}
