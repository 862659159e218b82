using Akka.Event;
using Twin.Actors.Fleets.Journal;
using Twin.Actors.Units;

namespace Twin.Actors.Fleets.Live;

/// <summary>
/// A simulated unit whose time moves only when a command advances it. Each command is one <see cref="StepRun"/>, which is stored
/// whole or not at all, so a client that sends it again after a crash finds it either done or not begun.
/// </summary>
/// <remarks>
/// In a scenario, the steps at 0 set the inputs and faults with which the unit powers up. To do the same, this unit is powered up
/// afresh with all its commands so far until it is first advanced, and only then keeps a checkpoint.
/// </remarks>
internal sealed class SteppedUnit(UnitRecord record, PartitionContext partition) : ScheduledUnit(record, partition)
{
    /// <summary>They are all kept in the unit's metadata.</summary>
    private const int MaxOpeningCommands = 1000;

    /// <summary>After this many slices a command counts as long, and runs only while the partition has nothing urgent.</summary>
    private const int UrgentSlices = 16;

    /// <summary>The state after the last command. Null until the first run after loading.</summary>
    private UnitState? state;

    /// <summary>The run of the first command in the queue, once it has begun.</summary>
    private StepRun? step;

    private SteppedTime Time => Metadata.Stepped ?? new SteppedTime();

    /// <summary>Each slice of a long command goes on from the one before, which is not stored yet.</summary>
    public override object CreateActivationMessage() =>
        step?.Last is { } last ? new ResumeUnit(Definition.Device, last.Checkpoint) : base.CreateActivationMessage();

    /// <summary>A query need not wait for a long advance: until that is stored, the unit is as it was.</summary>
    public override void HandleRequest(UnitRequest request)
    {
        if (request.Message is GetState && state is not null && step is { SliceCount: > UrgentSlices })
        {
            Partition.Commits.Answer(Id, request.Sender, Stamp(state));
            return;
        }

        base.HandleRequest(request);
    }

    public override void OnHeartbeat(long dueNs)
    {
        if (state is not null)
        {
            Partition.Commits.PublishState(Id, Stamp(state));
        }
    }

    public override void CompleteAdvance(AdvanceResult result)
    {
        if (SchedulingState != SchedulingState.Running)
        {
            return;
        }

        if (step is null)
        {
            Show(result);
        }
        else
        {
            ContinueStep(step, result);
        }

        FinishTurn();
    }

    public override void FailAdvance(string reason)
    {
        if (SchedulingState != SchedulingState.Running)
        {
            return;
        }

        Partition.Log.Error("Unit {0} could not advance, and stays as it was: {1}", Id, reason);
        var error = $"{Id} could not advance: {reason}";
        Abandon(FirstRequest?.Message is SendCommand ? FleetResult.Refused(error) : FleetResult.Unavailable(error));
        if (state is null)
        {
            Partition.WakeUps.Set(this, Partition.NowNs + SchedulingPolicy.RetryDelayNs);
        }

        FinishTurn();
    }

    protected override Advance? PlanTurn()
    {
        if (state is null)
        {
            // This run moves nothing. It only finds the state.
            return new Advance(Time.NowNs) { Commands = ListOpeningCommands() };
        }

        while (step is null && FirstRequest is { } request)
        {
            if (request.Message is not SendCommand send)
            {
                AnswerFirstRequest(Stamp(state));
            }
            else if (FindAnswerWithoutRun(send.Command, state) is { } answer)
            {
                AnswerFirstRequest(answer);
            }
            else
            {
                step = new StepRun(Definition, Metadata, send.Command, ListOpeningCommands(), state.Faults);
            }
        }

        return step?.PlanSlice();
    }

    private FleetResult? FindAnswerWithoutRun(UnitCommand command, UnitState present)
    {
        var idHash = HashId(command);
        if (Partition.CommandIds.Contains(idHash))
        {
            return FleetResult.Done with { StoredReplyKey = idHash };
        }

        if (command.Advance is null && Time.OpeningCommands.Count >= MaxOpeningCommands)
        {
            return FleetResult.Refused($"{Id} has had {MaxOpeningCommands} commands at t = 0; advance it first");
        }

        if (StepRun.FindSpanProblem(command, Time.NowNs) is { } problem)
        {
            return FleetResult.Refused(problem);
        }

        return FindRefusal(command, present.Faults);
    }

    /// <summary>What the unit powers up with; nothing once it has been advanced.</summary>
    private ImmutableArray<TimedCommand> ListOpeningCommands()
    {
        if (HasCheckpoint)
        {
            return [];
        }

        var given = Time.OpeningCommands.Select(command => new TimedCommand(AtNs: 0, command, RaisesEvent: true));
        return [.. Metadata.Incarnation.CreateInitialFaultCommands(Definition), .. given];
    }

    private void ContinueStep(StepRun running, AdvanceResult result)
    {
        running.TakeSlice(result);
        if (running.FindExcess() is { } excess)
        {
            Abandon(FleetResult.Refused($"{Id} has not moved: {excess}; advance it in shorter steps"));
        }
        else if (running.IsDone)
        {
            step = null;
            StoreAndAnswer(running, result);
        }
    }

    private void Abandon(FleetResult failure)
    {
        step = null;
        AnswerFirstRequest(failure);
    }

    private void StoreAndAnswer(StepRun done, AdvanceResult result)
    {
        var command = done.Command;
        var utcNow = Partition.UtcNow;
        var events = done.Events.ConvertAll(unitEvent => unitEvent with { Unit = Id, Time = utcNow });
        events.ForEach(Partition.Commits.AddEvent);

        var hasMoved = command.Advance is not null;
        var isOpening = !HasCheckpoint && !hasMoved;
        SetCheckpoint(isOpening ? null : result.Checkpoint);
        Metadata = Metadata with
        {
            Seq = Metadata.Seq + events.Count,
            NextFaultNs = done.NextFaultNs,
            Stepped = new SteppedTime
            {
                NowNs = result.Checkpoint.NowNs,
                MovedAt = hasMoved ? utcNow : Time.MovedAt,
                OpeningCommands = isOpening && done.Action is { } action ? [.. Time.OpeningCommands, action] : [],
            },

            // Start() queues the pending inputs as the first request, so the first answered request has applied them.
            HasPendingInputs = false,
        };
        Partition.Commits.AddUnit(Id, this);

        var reply = InboxCommandIds.Hide(done.CreateReply(Show(result), events));
        StoreCommands(done, reply);
        AnswerFirstRequest(FleetResult.Done with { Reply = reply });
    }

    private void StoreCommands(StepRun done, CommandReply reply)
    {
        var incarnation = Metadata.Incarnation.Number;
        var idHash = HashId(done.Command);
        Partition.CommandIds.Add(idHash);
        var untraced = done.Action is { } action ? action with { Traceparent = null } : null;
        var keptReply = idHash is null ? null : reply;
        Partition.Commits.AddCommand(new CommandRecord(Id, incarnation, done.FromNs, untraced, idHash) { Reply = keptReply });
        foreach (var fault in done.InjectedFaults)
        {
            Partition.Commits.AddCommand(new CommandRecord(Id, incarnation, fault.AtNs, fault.Command, IdHash: null));
        }
    }

    /// <summary>Keeps and publishes the state after a run.</summary>
    private UnitState Show(AdvanceResult result)
    {
        state = WithIdAndLabels(result.State) with { Clock = UnitClock.Stepped, Seq = Metadata.Seq };
        var stamped = Stamp(state);
        Partition.Commits.PublishState(Id, stamped);
        return stamped;
    }

    private UnitState Stamp(UnitState shown) => shown with { Time = Partition.UtcNow };

    private void FinishTurn()
    {
        SchedulingState = SchedulingState.Idle;
        Partition.StartingUnits.Remove(this);
        if (FirstRequest is not null)
        {
            var isLong = step is { SliceCount: > UrgentSlices };
            RequestRun(isLong ? SchedulingState.QueuedInBackground : SchedulingState.QueuedUrgently, Partition.NowNs);
        }
    }
}
