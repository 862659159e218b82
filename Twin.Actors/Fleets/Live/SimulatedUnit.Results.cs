using Akka.Event;
using Twin.Actors.Fleets.Journal;
using Twin.Actors.Units;
using static Twin.Actors.Circuit.VirtualTime;

namespace Twin.Actors.Fleets.Live;

// What follows from a run: storing, publishing, answering, and the next wake-up. All times here are in the unit's own time, t.
internal sealed partial class SimulatedUnit
{
    public override void CompleteAdvance(AdvanceResult result)
    {
        if (SchedulingState != SchedulingState.Running || runningAdvance is not { } advance)
        {
            return;
        }

        if (advance.IsAhead)
        {
            Hold(result);
        }
        else
        {
            TakeResult(advance, result);
        }
    }

    public override void FailAdvance(string reason)
    {
        if (SchedulingState != SchedulingState.Running)
        {
            return;
        }

        Partition.Log.Error("Unit {0} could not advance, and stays as it was: {1}", Id, reason);
        if (FirstRequest is { } request)
        {
            var error = $"{Id} could not advance: {reason}";
            var isCommand = request.Message is SendCommand;
            AnswerFirstRequest(isCommand ? FleetResult.Refused(error) : FleetResult.Unavailable(error));
        }

        // The random fault may have caused the failure, so skip it and draw the next.
        if (runningAdvance is { IsRandomFault: true })
        {
            Metadata = Metadata with { NextFaultNs = RandomFaults.DrawNextTimeNs(Definition, runningAdvance.UntilNs) };
        }

        FinishRun(NowNs + SchedulingPolicy.RetryDelayNs, isStarting: false);
    }

    /// <summary>Keeps the result of a run ahead of the clock, and wakes the unit at its end.</summary>
    private void Hold(AdvanceResult result)
    {
        heldResult = result;
        FinishRun(result.Checkpoint.NowNs, isStarting: Partition.StartingUnits.Contains(this));
    }

    private void TakeResult(ScheduledAdvance advance, AdvanceResult result)
    {
        var mustStore = MustStore(advance, result);
        if (mustStore || result.MessageCount > 0)
        {
            SetCheckpoint(result.Checkpoint);
        }
        else
        {
            MoveCheckpointTo(result.Checkpoint.NowNs);
        }

        activeFaults = result.State.Faults;
        if (advance.Command is not null)
        {
            var wasForItAlone = advance.AnswersRequest && FirstRequest?.Message is SendCommand { IsForMany: false };
            ownCommandNs = wasForItAlone ? advance.UntilNs : null;
        }

        if (mustStore)
        {
            Store(advance, result);
        }

        var wasStarting = Partition.StartingUnits.Contains(this);
        var isStarting =
            wasStarting && SchedulingPolicy.IsStillStarting(result, ageNs: advance.UntilNs - Metadata.Incarnation.AtNs);
        var nextRunNs = ChooseNextRunNs(advance, result, isStarting);

        // A state that the next run will soon replace is not published, unless someone is waiting for it.
        var isStateDue = nextRunNs > publishByNs;
        var hasJustStarted = wasStarting && !isStarting;
        var isStateAwaited = advance.AnswersRequest || hasJustStarted;
        var hasHealthChanged = wasPublishedOk != (result.State.Health == Health.Ok);
        if (isStateDue || isStateAwaited || hasHealthChanged || result.HasFailOrLatchEvent)
        {
            PublishAndAnswer(advance, result);
        }

        FinishRun(nextRunNs, isStarting);
        if (result.IsRailMoving)
        {
            RequestRunAhead(nextRunNs);
        }
    }

    /// <summary>It stops short of the next random fault. If the unit is late, its wake-up makes it catch up instead.</summary>
    private void RequestRunAhead(long nextRunNs)
    {
        var untilNs = Math.Min(nextRunNs, (Metadata.NextFaultNs ?? Never) - Microsecond);
        if (untilNs > NowNs)
        {
            aheadUntilNs = untilNs;
            RequestOwnRun(ToPartitionNs(untilNs));
        }
    }

    /// <summary>A run in which only time passed is not stored: the stored checkpoint leads to the same state again.</summary>
    private bool MustStore(ScheduledAdvance advance, AdvanceResult result)
    {
        var wasPoweredUp = !HasCheckpoint;
        var hadInput = advance.Command is not null || advance.IsRandomFault;
        return wasPoweredUp || hadInput || !result.Events.IsEmpty;
    }

    private void Store(ScheduledAdvance advance, AdvanceResult result)
    {
        foreach (var unitEvent in result.Events)
        {
            Partition.Commits.AddEvent(unitEvent with { Unit = Id, Time = ToUtc(FromSeconds(unitEvent.T)) });
        }

        if (advance.Command is { } command)
        {
            var idHash = HashId(command);
            Partition.CommandIds.Add(idHash);
            var untraced = command with { Traceparent = null, Expires = null };
            Partition.Commits.AddCommand(new CommandRecord(Id, Metadata.Incarnation.Number, advance.UntilNs, untraced, idHash));
        }

        Metadata = Metadata with
        {
            Seq = result.State.Seq,
            NextFaultNs = advance.IsRandomFault ? RandomFaults.DrawNextTimeNs(Definition, advance.UntilNs) : Metadata.NextFaultNs,

            // Start() queues the pending inputs as the first request, so the first answered request has applied them.
            HasPendingInputs = Metadata.HasPendingInputs && !advance.AnswersRequest,
        };
        Partition.Commits.AddUnit(Id, this, canWait: !IsUrgent);
    }

    private long ChooseNextRunNs(ScheduledAdvance advance, AdvanceResult result, bool isStarting)
    {
        var nextRunNs = SchedulingPolicy.ChooseNextRunNs(result, isStarting, sinceCommandNs: advance.UntilNs - ownCommandNs);
        var jitterNs = UpdateRepeatJitterNs(onlyRepeatsEvents: result.HasOnlyRepeatsToCome && !isStarting);
        return Math.Min(After(nextRunNs, jitterNs), Metadata.NextFaultNs ?? Never);
    }

    /// <summary>
    /// Adds the unit to the partition's <see cref="RepeatEventJitter"/> or removes it, and returns the unit's delay.
    /// </summary>
    private long UpdateRepeatJitterNs(bool onlyRepeatsEvents)
    {
        if (!onlyRepeatsEvents)
        {
            Partition.RepeatJitter.Remove(this);
            return 0;
        }

        Partition.RepeatJitter.Add(this);
        return Partition.RepeatJitter.GetDelayNs(this);
    }

    private void PublishAndAnswer(ScheduledAdvance advance, AdvanceResult result)
    {
        var state = WithIdAndLabels(result.State) with { Time = ToUtc(advance.UntilNs) };
        Partition.Commits.PublishState(Id, state);
        wasPublishedOk = state.Health == Health.Ok;
        publishByNs = advance.UntilNs + SchedulingPolicy.PublishIntervalNs;
        if (advance.AnswersRequest)
        {
            var wasQuery = advance.Command is null;
            AnswerFirstRequest(wasQuery ? state : FleetResult.Done);
        }
    }

    /// <summary>Sets the next wake-up, and queues the unit again at once if it has more requests.</summary>
    private void FinishRun(long nextRunNs, bool isStarting)
    {
        SchedulingState = SchedulingState.Idle;
        runningAdvance = null;
        if (!isStarting)
        {
            Partition.StartingUnits.Remove(this);
        }

        Partition.WakeUps.Set(this, nextRunNs == Never ? Never : ToPartitionNs(nextRunNs));
        RequestRunForNextRequest();
    }

    private DateTime ToUtc(long unitNs) => Partition.ToUtc(ToPartitionNs(unitNs));
}
