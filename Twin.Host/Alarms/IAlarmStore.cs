namespace Twin.Host.Alarms;

/// <summary>One spell of a unit's ill health.</summary>
/// <param name="Health">The worst that it has been in the spell.</param>
internal sealed record Alarm(
    long Id, string Unit, Health Health, string Cause, DateTime RaisedAt, DateTime? ClearedAt, string? AcknowledgedBy,
    DateTime? AcknowledgedAt);

/// <summary>Ill health raises the unit's alarm, or rewords the active one. <see cref="Health.Ok"/> clears it.</summary>
internal sealed record AlarmChange(string Unit, Health Health, string Cause, DateTime At);

internal enum AlarmFilter
{
    Active,
    Unacknowledged,
    All,
}

internal sealed record AlarmCounts(int Active, int Unacknowledged, int All);

/// <summary>Alarms, in the journal's database. Every method throws <c>FleetUnavailableException</c> while that is away.</summary>
internal interface IAlarmStore
{
    /// <summary>
    /// Applies the changes in order. A unit has at most one active alarm, so every node of a cluster may make them.
    /// </summary>
    Task ApplyAsync(IReadOnlyList<AlarmChange> changes);

    /// <summary>Newest first.</summary>
    Task<IReadOnlyList<Alarm>> ListAsync(AlarmFilter filter, int skip = 0, int take = int.MaxValue);

    Task<AlarmCounts> CountAsync();

    /// <summary>Acknowledges one alarm; with no id, all that are not yet.</summary>
    Task AcknowledgeAsync(long? id, string by, DateTime at);
}
