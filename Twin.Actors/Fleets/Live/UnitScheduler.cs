using Twin.Actors.Circuit;

namespace Twin.Actors.Fleets.Live;

/// <summary>
/// Decides which of a partition's simulated units runs next. Requests and wake-ups go first; start-ups and heartbeats run one at
/// a time, when nothing else does.
/// </summary>
internal sealed class UnitScheduler(UnitPool pool)
{
    /// <summary>Few, so that a unit that becomes urgent never finds much ahead of it on the threads.</summary>
    private const int MaxRunningUnits = 4;

    private readonly Queue<(SimulatedUnit Unit, long DueNs)> urgent = [];
    private readonly Queue<(SimulatedUnit Unit, long DueNs)> background = [];

    public UnitPool Pool => pool;

    /// <summary>The partition's clock when the unit that has waited longest fell due, or never if none waits.</summary>
    public long OldestDueNs => Math.Min(PeekDueNs(urgent), PeekDueNs(background));

    /// <summary>A waiting unit that becomes urgent is in both queues. It ignores a turn that it does not need.</summary>
    public void Enqueue(SimulatedUnit unit, long dueNs, SchedulingState queued)
    {
        var queue = queued == SchedulingState.QueuedUrgently ? urgent : background;
        queue.Enqueue((unit, dueNs));
    }

    /// <summary>Starts as many of the queued units as may run now.</summary>
    public void StartQueuedUnits()
    {
        while (ChooseQueue() is { } queue)
        {
            var unit = queue.Dequeue().Unit;
            var advance = unit.PlanAdvance();
            if (advance is not null)
            {
                pool.StartAdvance(unit, advance);
            }
        }
    }

    private static long PeekDueNs(Queue<(SimulatedUnit Unit, long DueNs)> queue) =>
        queue.Count > 0 ? queue.Peek().DueNs : VirtualTime.Never;

    /// <summary>The queue whose first unit may start now, if there is one.</summary>
    private Queue<(SimulatedUnit Unit, long DueNs)>? ChooseQueue()
    {
        if (urgent.Count > 0 && pool.BusyCount < MaxRunningUnits)
        {
            return urgent;
        }

        if (background.Count > 0 && pool.BusyCount == 0)
        {
            return background;
        }

        return null;
    }
}
