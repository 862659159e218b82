using Twin.Actors.Circuit;

namespace Twin.Actors.Fleets.Live;

/// <summary>
/// Decides which of a partition's simulated units runs next. Requests and wake-ups go first; start-ups and heartbeats run one at
/// a time, when nothing else does.
/// </summary>
internal sealed class UnitScheduler(UnitPool pool)
{
    /// <summary>Kept small, so that an urgent unit never waits behind many others for a thread.</summary>
    private const int MaxRunningUnits = 4;

    private readonly Queue<(ScheduledUnit Unit, long DueNs)> urgent = [];
    private readonly Queue<(ScheduledUnit Unit, long DueNs)> background = [];

    public UnitPool Pool => pool;

    /// <summary>
    /// When the longest-waiting unit became due, on the partition's clock (see <see cref="PartitionContext"/>);
    /// <see cref="VirtualTime.Never"/> if no unit is waiting.
    /// </summary>
    public long OldestDueNs => Math.Min(PeekDueNs(urgent), PeekDueNs(background));

    /// <summary>
    /// A waiting unit that becomes urgent is in both queues. The unit skips its second turn if it no longer needs it.
    /// </summary>
    public void Enqueue(ScheduledUnit unit, long dueNs, SchedulingState queued)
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

    private static long PeekDueNs(Queue<(ScheduledUnit Unit, long DueNs)> queue) =>
        queue.Count > 0 ? queue.Peek().DueNs : VirtualTime.Never;

    /// <summary>The queue whose first unit may start now, if there is one.</summary>
    private Queue<(ScheduledUnit Unit, long DueNs)>? ChooseQueue()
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
