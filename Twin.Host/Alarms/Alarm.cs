namespace Twin.Host.Alarms;

/// <summary>The stored record of one period in which a unit was degraded, failed or offline.</summary>
/// <param name="Health">The worst health that the unit has had in that period.</param>
/// <param name="ClearedAt">Null while the alarm is active.</param>
internal sealed record Alarm(
    long Id,
    string Unit,
    Health Health,
    string Cause,
    DateTime RaisedAt,
    DateTime? ClearedAt,
    string? AcknowledgedBy,
    DateTime? AcknowledgedAt);
