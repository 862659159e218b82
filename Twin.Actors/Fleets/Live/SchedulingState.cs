namespace Twin.Actors.Fleets.Live;

/// <summary>
/// A simulated unit's state in the <see cref="UnitScheduler"/>. The order matters: a unit only moves to a later state, until a
/// run ends and makes it idle again.
/// </summary>
internal enum SchedulingState
{
    Idle,

    /// <summary>Waiting with work that gives way: see <see cref="UnitScheduler"/>.</summary>
    QueuedInBackground,

    /// <summary>Waiting with a request of its own, or with what follows from one.</summary>
    QueuedUrgently,

    Running,

    /// <summary>Replaced, removed or dropped. It never runs again.</summary>
    Stopped,
}
