using Akka.Actor;
using Twin.Actors.Circuit;
using Twin.Actors.Units;

namespace Twin.Actors.Fleets.Live;

/// <summary>
/// Decides which of a partition's simulated units runs next. A request for one unit, and what follows from it, is urgent. All
/// that comes in crowds is background work, which runs one unit at a time when nothing else does: start-ups, heartbeats, fleet
/// commands, random faults and a hiccup's repeats. A unit that waits loses nothing, since its next run catches up.
/// </summary>
internal sealed class UnitScheduler(UnitPool pool, IActorRef partition)
{
    /// <summary>Kept small, so that an urgent unit never waits behind many others for a thread.</summary>
    private const int MaxRunningUnits = 4;

    private readonly Queue<(ScheduledUnit Unit, long DueNs)> urgent = [];
    private readonly Queue<(ScheduledUnit Unit, long DueNs)> background = [];
    private readonly List<UnitRun> running = [];

    public bool HasBackgroundWork => background.Count > 0;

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
    public void StartQueuedUnits(bool allowsBackground)
    {
        while (urgent.Count > 0 && running.Count < MaxRunningUnits)
        {
            StartFirstUnit(urgent);
        }

        using var inBackground = UnitExecutor.BeginBackground();
        while (allowsBackground && background.Count > 0 && running.Count == 0)
        {
            StartFirstUnit(background);
        }
    }

    /// <summary>Parts a unit from its run, whose answer then goes to nobody.</summary>
    public void DropRun(ScheduledUnit unit) => running.First(run => run.Unit == unit).Unit = null;

    /// <summary>Gives a run's answer to its unit. One from before the partition was last loaded is ignored.</summary>
    public void FinishRun(UnitRunEnded ended)
    {
        var wasRunning = running.RemoveAll(run => ReferenceEquals(run, ended.Run)) > 0;
        if (!wasRunning || ended.Run.Unit is not { } unit)
        {
            return;
        }

        switch (ended.Answer)
        {
            case AdvanceResult result:
                unit.CompleteAdvance(result);
                break;
            case AdvanceFailed failed:
                unit.FailAdvance(failed.Reason);
                break;
        }
    }

    private static long PeekDueNs(Queue<(ScheduledUnit Unit, long DueNs)> queue) =>
        queue.Count > 0 ? queue.Peek().DueNs : VirtualTime.Never;

    private void StartFirstUnit(Queue<(ScheduledUnit Unit, long DueNs)> queue)
    {
        var unit = queue.Dequeue().Unit;
        var advance = unit.PlanAdvance();
        if (advance is not null)
        {
            var run = new UnitRun(unit, advance, pool, partition);
            running.Add(run);
            pool.Schedule(run);
        }
    }
}
