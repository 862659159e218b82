using System.Text.Json.Serialization;

namespace Twin.Host.Alarms;

/// <summary>What happened to an alarm.</summary>
[JsonConverter(typeof(WireNameConverter<NoticeKind>))]
internal enum NoticeKind
{
    Raised,

    /// <summary>Its severity went up.</summary>
    Escalated,

    /// <summary>It was acknowledged, or has a new message.</summary>
    Updated,
    Cleared,
}

/// <summary>One entry of the outbox. Its JSON is stored.</summary>
/// <param name="Alarm">The alarm as the change left it.</param>
internal sealed record AlarmNotice(NoticeKind Kind, UnitAlarm Alarm)
{
    /// <summary>The severity before an escalation.</summary>
    public AlarmSeverity? FormerSeverity { get; init; }

    /// <summary>Its place in the outbox, which has a column of its own.</summary>
    [JsonIgnore]
    public long Position { get; init; }
}
