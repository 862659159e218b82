namespace Twin.Actors.Fleets.Live;

/// <summary>
/// A simulated unit's state in the <see cref="UnitScheduler"/>. The order matters: a unit only moves to a later state, until a
/// run ends and makes it idle again.
/// </summary>
internal enum SchedulingState
{
    Idle,

    /// <summary>Waiting to start up, or to publish a heartbeat.</summary>
    QueuedInBackground,

    /// <summary>Waiting with a request, or because its wake-up is due.</summary>
    QueuedUrgently,

    Running,

    /// <summary>Replaced, removed or dropped. It never runs again.</summary>
    Stopped,
}
