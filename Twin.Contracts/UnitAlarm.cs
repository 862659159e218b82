using System.Collections.Immutable;
using System.Text.Json.Serialization;

namespace Twin.Contracts;

/// <summary>One period in which a unit was unhealthy, or broke a rule of the fleet file. Times are UTC.</summary>
public sealed record UnitAlarm
{
    /// <summary>The name of the alarm that follows a unit's health.</summary>
    public const string HealthName = "health";

    /// <summary>The same from when it is raised until it has cleared. An alarm that comes back has a new one.</summary>
    public long Id { get; init; }

    public required string Unit { get; init; }

    /// <summary>The rule's name, or "health".</summary>
    public required string Name { get; init; }

    public AlarmSeverity Severity { get; init; }

    public AlarmStatus Status { get; init; }

    public DateTime Raised { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public DateTime? Cleared { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public DateTime? Acknowledged { get; init; }

    public string? AcknowledgedBy { get; init; }

    /// <summary>What is wrong, in words.</summary>
    public required string Message { get; init; }

    /// <summary>On a health alarm: the worst that the unit has been.</summary>
    public Health? Health { get; init; }

    /// <summary>The unit's labels when the alarm was raised.</summary>
    public ImmutableSortedDictionary<string, string> Labels { get; init; } = ImmutableSortedDictionary<string, string>.Empty;
}

/// <summary>The body of a JSON webhook: alarms that were raised, got worse or cleared, oldest first.</summary>
public sealed record AlarmBatch(ImmutableArray<UnitAlarm> Alarms);

/// <summary>One page of alarms, newest first.</summary>
/// <param name="Total">How many alarms match, on all pages.</param>
public sealed record AlarmPage(ImmutableArray<UnitAlarm> Alarms, int Total);

/// <summary>How urgent an alarm is, from the least to the most.</summary>
[JsonConverter(typeof(WireNameConverter<AlarmSeverity>))]
public enum AlarmSeverity
{
    Info,
    Warning,
    Critical,
}

/// <summary>Whether the cause of an alarm is still there. An acknowledgement does not change that.</summary>
[JsonConverter(typeof(WireNameConverter<AlarmStatus>))]
public enum AlarmStatus
{
    Active,
    Cleared,
}
