using Twin.Actors.Units;

using static Twin.Actors.Circuit.VirtualTime;

namespace Twin.Actors.Fleets.Live;

// Choosing how far the unit runs next. All times here are in the unit's own time, t.
internal sealed partial class SimulatedUnit
{
    protected override Advance PlanTurn()
    {
        AnswerCommandsThatNeedNoRun();
        runningAdvance = ChooseAdvance();
        heldResult = null;
        aheadUntilNs = null;
        return new Advance(runningAdvance.UntilNs)
        {
            Commands = ListCommands(runningAdvance),
            StopsAtFailEventFromNs = runningAdvance.IsAhead ? NowNs + SchedulingPolicy.ShortestRunAheadNs : null,
        };
    }

    /// <summary>Answers commands at the head of the queue that were applied before, or that this unit cannot take.</summary>
    private void AnswerCommandsThatNeedNoRun()
    {
        while (FirstRequest?.Message is SendCommand send)
        {
            if (Partition.CommandIds.Contains(HashId(send.Command)))
            {
                AnswerFirstRequest(FleetResult.Done);
            }
            else if (send.Command.Advance is not null)
            {
                AnswerFirstRequest(FleetResult.Refused($"{Id} follows the wall clock; 'advance' is for 'clock: stepped'"));
            }
            else if (FindRefusal(send.Command, activeFaults ?? []) is { } refusal)
            {
                AnswerFirstRequest(refusal);
            }
            else
            {
                return;
            }
        }
    }

    private ScheduledAdvance ChooseAdvance()
    {
        var nowNs = NowNs;
        var commandNs = FindNextCommandNs();
        var randomFaultNs = Metadata.NextFaultNs ?? Never;

        var isFirstRunSinceLoading = activeFaults is null;
        if (isFirstRunSinceLoading)
        {
            return PlanFirstRun(nowNs, nextChangeNs: Math.Min(commandNs, randomFaultNs));
        }

        var targetNs = commandNs == Never ? nowNs : commandNs;
        var isRandomFaultFirst = randomFaultNs <= targetNs;
        if (isRandomFaultFirst)
        {
            return PlanRandomFault(MoveAfterLastRun(randomFaultNs));
        }

        if (FirstRequest?.Message is SendCommand send)
        {
            return PlanCommand(send.Command, commandNs);
        }

        if (FirstRequest is null && aheadUntilNs is { } untilNs && untilNs > nowNs)
        {
            return new ScheduledAdvance(untilNs, IsAhead: true);
        }

        return PlanCatchUp(nowNs);
    }

    /// <summary>Runs up to now, but stops short of any command or random fault. Its result shows the active faults.</summary>
    private ScheduledAdvance PlanFirstRun(long nowNs, long nextChangeNs)
    {
        var untilNs = Math.Min(nowNs, nextChangeNs - Microsecond);
        return new ScheduledAdvance(Math.Max(ReachedNs, untilNs));
    }

    /// <summary>Runs up to the random fault and injects it. A fault that the unit cannot take just then is skipped.</summary>
    private ScheduledAdvance PlanRandomFault(long atNs)
    {
        var inject = new UnitCommand { Inject = RandomFaults.DrawFault(Definition, atNs) };
        var isAllowed = FindRefusal(inject, activeFaults ?? []) is null;
        return new ScheduledAdvance(atNs, isAllowed ? inject : null, IsRandomFault: true);
    }

    /// <summary>Runs up to the moment at which the first command in the queue came, and applies it.</summary>
    private static ScheduledAdvance PlanCommand(UnitCommand command, long atNs) => new(atNs, command, AnswersRequest: true);

    /// <summary>Runs up to now: for a wake-up, for a heartbeat, or to answer a query of its state.</summary>
    private ScheduledAdvance PlanCatchUp(long nowNs) =>
        new(Math.Max(ReachedNs, nowNs), AnswersRequest: FirstRequest is not null);

    /// <summary>When to apply the first queued request if it is a command; otherwise <see cref="Never"/>.</summary>
    private long FindNextCommandNs()
    {
        if (FirstRequest is { Message: SendCommand } request)
        {
            return MoveAfterLastRun(ToUnitNs(request.ReceivedNs));
        }

        return Never;
    }

    /// <summary>
    /// Moves a command's time to strictly after the end of the last run. A replay does not stop where the live runs did, so this
    /// is what makes the command find the same state in both.
    /// </summary>
    private long MoveAfterLastRun(long ns) => Math.Max(ReachedNs + Microsecond, ns);

    private ImmutableArray<TimedCommand> ListCommands(ScheduledAdvance advance)
    {
        if (advance.Command is { } command)
        {
            return [new TimedCommand(advance.UntilNs, command, RaisesEvent: true)];
        }

        var isPoweringUp = !HasCheckpoint;
        return isPoweringUp ? Metadata.Incarnation.CreateInitialFaultCommands(Definition) : [];
    }
}
