using Twin.Actors.Fleets.Journal;
using Twin.Actors.Units;

namespace Twin.Actors.Fleets.Live;

/// <summary>Keeps one simulated unit in step with real time, and gives it its commands one at a time.</summary>
/// <remarks>
/// A request, a wake-up or a heartbeat queues the unit with the <see cref="UnitScheduler"/>. When its turn comes,
/// <see cref="PlanTurn"/> chooses how far a unit actor is to run it (SimulatedUnit.Planning.cs). Then
/// <see cref="CompleteAdvance"/> stores and publishes the result, and sets the next wake-up (SimulatedUnit.Results.cs).
/// While VOUT moves, the unit runs a little ahead of the clock, and the result is held until its time has come. So a FAIL event
/// goes out when it is due, and not when a poll finds it. A request that comes first makes the unit drop that result.
/// </remarks>
internal sealed partial class SimulatedUnit(UnitRecord record, PartitionContext partition) : ScheduledUnit(record, partition)
{
    /// <summary>The unit's faults, against which a command is checked. Null until the first run after loading.</summary>
    private ImmutableArray<Fault>? activeFaults;

    /// <summary>The run that is in progress, if any.</summary>
    private ScheduledAdvance? runningAdvance;

    /// <summary>How far the next run may go ahead of the clock, in the unit's own time; null if it may not.</summary>
    private long? aheadUntilNs;

    /// <summary>The result of a run that ended ahead of the clock. Nothing of it has been stored or published.</summary>
    private AdvanceResult? heldResult;

    /// <summary>The deadline for publishing the next state, in the unit's own time.</summary>
    private long publishByNs;

    /// <summary>Whether the last published state was <c>ok</c>.</summary>
    private bool wasPublishedOk = true;

    /// <summary>When the unit last took a command that was for it alone; null if another kind of input has come since.</summary>
    private long? ownCommandNs;

    /// <summary>Whether what it is doing follows from a command to it alone.</summary>
    private bool IsUrgent => ownCommandNs is not null && !Partition.RepeatJitter.Contains(this);

    /// <summary>The present, in the unit's own time.</summary>
    private long NowNs => ToUnitNs(Partition.NowNs);

    /// <summary>Where the last run ended, in the unit's own time.</summary>
    private long ReachedNs => CheckpointNs ?? Metadata.Incarnation.AtNs;

    public override void OnWakeUp(long dueNs)
    {
        if (heldResult is { } result && SchedulingState == SchedulingState.Idle)
        {
            heldResult = null;
            TakeResult(new ScheduledAdvance(result.Checkpoint.NowNs), result);
        }
        else
        {
            RequestOwnRun(dueNs);
        }
    }

    public override void OnHeartbeat(long dueNs)
    {
        // The next run's state is published, whatever else that run finds.
        publishByNs = 0;
        RequestRun(SchedulingState.QueuedInBackground, dueNs);
    }

    public override IEnumerable<UnitRequest> Stop()
    {
        Partition.RepeatJitter.Remove(this);
        return base.Stop();
    }

    /// <summary>
    /// A background run may wait long for a thread, so urgent work does not wait for it. The run is dropped, and the urgent one
    /// goes over the same time again.
    /// </summary>
    protected override void RequestRun(SchedulingState queued, long dueNs)
    {
        if (queued == SchedulingState.QueuedUrgently && SchedulingState == SchedulingState.Running && WasRunInBackground)
        {
            Partition.Scheduler.DropRun(this);
            SchedulingState = SchedulingState.Idle;
            runningAdvance = null;
        }

        base.RequestRun(queued, dueNs);
    }

    /// <summary>Queues a run that no request has asked for.</summary>
    private void RequestOwnRun(long dueNs) =>
        RequestRun(IsUrgent ? SchedulingState.QueuedUrgently : SchedulingState.QueuedInBackground, dueNs);

    private long ToUnitNs(long partitionNs) => partitionNs - Metadata.OriginNs;

    private long ToPartitionNs(long unitNs) => Metadata.OriginNs + unitNs;
}
