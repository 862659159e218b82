using Twin.Actors.Chips;
using Twin.Actors.Fleets.Journal;
using Twin.Actors.Units;
using static Twin.Actors.Circuit.VirtualTime;

namespace Twin.Actors.Fleets.Live;

/// <summary>
/// One command to a <see cref="SteppedUnit"/>, run in slices between which other units have their turns. It collects what the
/// slices bring, and changes nothing itself. All times are the unit's own.
/// </summary>
internal sealed class StepRun
{
    /// <summary>A year of 365 days.</summary>
    public const double LongestAdvanceSeconds = 365 * 86_400;

    /// <summary>Keeps a reply within one message between nodes, of 128 kB.</summary>
    public const int MaxEventsInReply = 250;

    /// <summary>Bounds the memory that a command holds, and its commit.</summary>
    public const int MaxEvents = 20_000;

    /// <summary>Bounds a command's work. It is 500 s of a rail that never settles.</summary>
    private const int MaxSlices = 10_000;

    /// <summary>A few milliseconds of work at the fastest oscillator.</summary>
    private const long SliceNs = 50 * Millisecond;

    /// <summary>A steady hiccup costs only its few events a second.</summary>
    private const long RepeatsSliceNs = 100 * Second;

    /// <summary>As long as a scenario may be.</summary>
    private const long LatestNs = 100 * (long)LongestAdvanceSeconds * Second;

    private readonly UnitDefinition definition;
    private readonly ImmutableArray<TimedCommand> firstCommands;
    private readonly ImmutableArray<Fault> faultsAtStart;
    private readonly long seqAtStart;
    private readonly long untilNs;

    /// <summary>The random fault at the end of the slice under way, if there is one that the unit can take.</summary>
    private TimedCommand? plannedFault;

    /// <param name="openingCommands">Those with which the unit must first be powered up.</param>
    public StepRun(
        UnitDefinition definition,
        UnitMetadata metadata,
        UnitCommand command,
        ImmutableArray<TimedCommand> openingCommands,
        ImmutableArray<Fault> faults)
    {
        this.definition = definition;
        faultsAtStart = faults;
        seqAtStart = metadata.Seq;
        Command = command;
        NextFaultNs = metadata.NextFaultNs;
        FromNs = metadata.Stepped?.NowNs ?? 0;
        untilNs = FromNs + FromSeconds(command.Advance ?? 0);

        var onlyAdvances = command is { Set: null, Inject: null, Clear: null, Play: null };
        Action = onlyAdvances ? null : command with { Advance = null, Until = null, Expires = null };
        firstCommands = Action is null ? openingCommands : openingCommands.Add(new(FromNs, Action, RaisesEvent: true));
    }

    public UnitCommand Command { get; }

    /// <summary>The command without its advance, as a scenario's step; null if nothing is left.</summary>
    public UnitCommand? Action { get; }

    public long FromNs { get; }

    public long? NextFaultNs { get; private set; }

    public List<UnitEvent> Events { get; } = [];

    /// <summary>The random faults that came on the way.</summary>
    public List<TimedCommand> InjectedFaults { get; } = [];

    /// <summary>The result of the latest slice.</summary>
    public AdvanceResult? Last { get; private set; }

    public int SliceCount { get; private set; }

    public bool IsDone => Last is { } last && (last.HasStoppedAtFailChange || last.Checkpoint.NowNs == untilNs);

    /// <summary>Why a unit at this moment cannot be advanced as the command asks; null if it can.</summary>
    public static string? FindSpanProblem(UnitCommand command, long nowNs)
    {
        if (command.Advance is not { } seconds)
        {
            return null;
        }

        var isInRange = seconds <= LongestAdvanceSeconds && FromSeconds(seconds) > 0;
        if (!isInRange)
        {
            return "advance: give from 1 ns to 365 days";
        }

        return nowNs + FromSeconds(seconds) > LatestNs ? "advance: a unit's time ends at 100 years" : null;
    }

    public CommandReply CreateReply(UnitState state, List<UnitEvent> events) => new(Command.Id, Ok: true)
    {
        State = state,
        Events = [.. events.Take(MaxEventsInReply)],
        MoreEvents = events.Count > MaxEventsInReply ? events.Count - MaxEventsInReply : null,
    };

    public Advance PlanSlice()
    {
        var endNs = Math.Min(ChooseSliceEndNs(), Math.Min(untilNs, NextFaultNs ?? Never));
        var commands = Last is null ? firstCommands : [];
        plannedFault = endNs == NextFaultNs ? DrawFault(endNs) : null;
        return new Advance(endNs)
        {
            Commands = plannedFault is null ? commands : commands.Add(plannedFault),
            StopsAtFailChange = Command.Until == AdvanceStop.Fail,
        };
    }

    public void TakeSlice(AdvanceResult result)
    {
        Last = result;
        SliceCount++;

        // A unit that is powered up again repeats the events of its opening commands. Its others wait for the first advance.
        var reachedNs = result.Checkpoint.NowNs;
        Events.AddRange(result.Events.Where(raised => raised.Seq > seqAtStart && (reachedNs > 0 || raised is CommandApplied)));

        if (reachedNs == NextFaultNs)
        {
            NextFaultNs = RandomFaults.DrawNextTimeNs(definition, reachedNs);
            if (plannedFault is not null)
            {
                InjectedFaults.Add(plannedFault);
            }
        }
    }

    /// <summary>Which limit the run has passed; null if none.</summary>
    public string? FindExcess()
    {
        var isTooLong = !IsDone && SliceCount >= MaxSlices;
        if (Events.Count <= MaxEvents && !isTooLong)
        {
            return null;
        }

        var span = Engineering.Format(ToSeconds((Last?.Checkpoint.NowNs ?? FromNs) - FromNs), Dimension.Seconds);
        return isTooLong
            ? $"it does not settle, and its first {span} took all the work that one command may"
            : $"its first {span} gave more than the {MaxEvents} events that one command may";
    }

    /// <summary>Time in which nothing happens costs nothing, so a slice takes all of it.</summary>
    private long ChooseSliceEndNs()
    {
        if (Last is not { } last)
        {
            return FromNs + SliceNs;
        }

        var reachedNs = last.Checkpoint.NowNs;
        if (last.HasOnlyRepeatsToCome)
        {
            return reachedNs + RepeatsSliceNs;
        }

        return After(last.IsRailMoving ? reachedNs : last.DueNs, SliceNs);
    }

    /// <summary>Null for a fault that the unit cannot take, which is skipped.</summary>
    private TimedCommand? DrawFault(long atNs)
    {
        var inject = new UnitCommand { Inject = RandomFaults.DrawFault(definition, atNs) };
        var refusal = CommandRules.FindRefusal(definition.Device.Model, inject, Last?.State.Faults ?? faultsAtStart);
        return refusal is null ? new TimedCommand(atNs, inject, RaisesEvent: true) : null;
    }
}
