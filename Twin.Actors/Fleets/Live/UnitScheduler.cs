using Twin.Actors.Circuit;

namespace Twin.Actors.Fleets.Live;

/// <summary>
/// Decides which simulated unit runs next. Commands and counters go first; start-ups and heartbeats use what is left.
/// </summary>
internal sealed class UnitScheduler(UnitPool pool)
{
    /// <summary>Few, so that a unit that becomes urgent never finds much ahead of it on the threads.</summary>
    private const int AtOnce = 4;

    private readonly Queue<(SimulatedUnit Unit, long SinceNs)> urgent = [];
    private readonly Queue<(SimulatedUnit Unit, long SinceNs)> leisurely = [];

    public UnitPool Pool => pool;

    /// <summary>Since when the unit that has waited longest has been due.</summary>
    public long OldestNs => Math.Min(Oldest(urgent), Oldest(leisurely));

    public void Add(SimulatedUnit unit, long sinceNs, SchedulingState turn) =>
        (turn == SchedulingState.Urgent ? urgent : leisurely).Enqueue((unit, sinceNs));

    public void Run()
    {
        while ((pool.Busy < AtOnce && urgent.TryDequeue(out var next)) || (pool.Busy == 0 && leisurely.TryDequeue(out next)))
        {
            if (next.Unit.Plan() is { } advance)
            {
                pool.Advance(next.Unit, advance);
            }
        }
    }

    private static long Oldest(Queue<(SimulatedUnit Unit, long SinceNs)> queue) =>
        queue.TryPeek(out var first) ? first.SinceNs : VirtualTime.Never;
}

/// <summary>Where a simulated unit stands with the pacer. It can only be moved up this list until it has run.</summary>
internal enum SchedulingState
{
    None,
    Leisurely,
    Urgent,
    Running,
    Stopped,
}
