namespace Twin.Host.Alarms;

/// <summary>
/// Keeps alarms in the journal's database. Every method throws <c>FleetUnavailableException</c> while that cannot be reached.
/// </summary>
internal interface IAlarmStore
{
    /// <summary>
    /// Applies the changes in order. A unit has at most one active alarm, so several nodes may safely make the same change.
    /// </summary>
    Task ApplyAsync(IReadOnlyList<AlarmChange> changes);

    /// <summary>Lists alarms, newest first.</summary>
    Task<IReadOnlyList<Alarm>> ListAsync(AlarmFilter filter, int skip = 0, int take = int.MaxValue);

    Task<AlarmCounts> CountAsync();

    /// <summary>Acknowledges one alarm or, when the id is null, every alarm that is still unacknowledged.</summary>
    Task AcknowledgeAsync(long? id, string by, DateTime at);
}

/// <summary>
/// A change to a unit's alarm. <see cref="Health.Ok"/> clears it. Any other health raises one, or updates the active one.
/// </summary>
internal sealed record AlarmChange(string Unit, Health Health, string Cause, DateTime At);

/// <summary>Which alarms to list. The names appear in the alarms page's URL and text.</summary>
internal enum AlarmFilter
{
    Active,
    Unacknowledged,
    All,
}

/// <summary>How many alarms each <see cref="AlarmFilter"/> would list.</summary>
internal sealed record AlarmCounts(int Active, int Unacknowledged, int All);
