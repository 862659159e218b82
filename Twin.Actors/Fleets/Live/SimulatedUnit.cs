using Akka.Actor;
using Akka.Event;
using Twin.Actors.Fleets.Journal;
using Twin.Actors.Units;
using static Twin.Actors.Circuit.VirtualTime;

namespace Twin.Actors.Fleets.Live;

/// <summary>Keeps one simulated unit abreast of the clock, and gives it its commands one at a time.</summary>
internal sealed class SimulatedUnit(UnitRecord record, PartitionContext shop) : LiveUnit(record, shop)
{
    private const int MaxRequests = 4096;

    private UnitCheckpoint? checkpoint = record.Snapshot is { } snapshot ? UnitCheckpoint.FromUtf8(snapshot) : null;
    private Queue<UnitRequest>? requests;
    private ImmutableArray<Fault>? faults;
    private SchedulingState turn;
    private ScheduledAdvance? step;
    private long showByNs;

    public object Opening => checkpoint is null ? Standing.Life.Begin(Definition) : new Resume(Definition.Device, checkpoint);

    private long NowNs => Shop.NowNs - Standing.OriginNs;

    private long ReachedNs => checkpoint?.NowNs ?? Standing.Life.AtNs;

    private UnitRequest? First => requests?.Peek();

    public override UnitRecord ToRecord() => new(Definition, Standing, checkpoint?.ToUtf8());

    public override void Start()
    {
        if (Standing.InputsPending)
        {
            Take(new UnitRequest(new SendCommand(Id, SchedulingPolicy.Setting(Definition)), ActorRefs.Nobody, Shop.NowNs));
        }

        Want(SchedulingState.Leisurely, Shop.NowNs);
    }

    public override void Take(UnitRequest request)
    {
        if (request.Message is ReportSample)
        {
            request.Asker.Tell(new FleetResult(FleetResultKind.Refused, $"{Id} is simulated; telemetry is for 'source: real'"));
        }
        else if (requests?.Count >= MaxRequests)
        {
            request.Asker.Tell(new FleetResult(FleetResultKind.Unavailable, $"{Id} already has {MaxRequests} commands waiting"));
        }
        else
        {
            (requests ??= []).Enqueue(request);
            Shop.Requests++;
            Want(SchedulingState.Urgent, request.AtNs);
        }
    }

    public override void Wake(long dueNs) => Want(SchedulingState.Urgent, dueNs);

    public override void Beat(long dueNs)
    {
        showByNs = 0;
        Want(SchedulingState.Leisurely, dueNs);
    }

    public override IEnumerable<UnitRequest> Stop()
    {
        turn = SchedulingState.Stopped;
        Shop.Chatter.Leave(this);
        Shop.Requests -= requests?.Count ?? 0;
        return [.. base.Stop(), .. requests?.Where(request => !request.Asker.IsNobody()) ?? []];
    }

    /// <summary>Its turn has come. Null when it has had it already.</summary>
    public Advance? Plan()
    {
        if (turn is not (SchedulingState.Leisurely or SchedulingState.Urgent))
        {
            return null;
        }

        turn = SchedulingState.Running;
        while (First?.Message is SendCommand { Command: var asked } && Settle(asked) is { } verdict)
        {
            Answer(verdict);
        }

        // A command comes strictly after all that has run, so that a replay, which runs straight through, meets it alike.
        var (nowNs, earliestNs, faultNs) = (NowNs, ReachedNs + Microsecond, Standing.NextFaultNs ?? Never);
        var commandNs = First is { Message: SendCommand } first ? Math.Max(earliestNs, first.AtNs - Standing.OriginNs) : Never;
        step = faults is null ? new ScheduledAdvance(Math.Max(ReachedNs, Math.Min(nowNs, Math.Min(commandNs, faultNs) - Microsecond)))
            : faultNs <= (commandNs == Never ? nowNs : commandNs) ? RandomFault(Math.Max(earliestNs, faultNs))
            : First?.Message is SendCommand send ? new ScheduledAdvance(commandNs, send.Command, Answers: true)
            : new ScheduledAdvance(Math.Max(ReachedNs, nowNs), Answers: First is not null);
        return new Advance(step.UntilNs)
        {
            Commands = step.Command is { } command ? [new TimedCommand(step.UntilNs, command, Announce: true)]
                : checkpoint is null ? Standing.Life.FirstFaults(Definition)
                : [],
        };
    }

    public void Complete(AdvanceResult advanced)
    {
        if (turn != SchedulingState.Running || step is not { } done)
        {
            return;
        }

        var changed = checkpoint is null || done.Command is not null || done.Random || !advanced.Events.IsEmpty;
        (checkpoint, faults) = (advanced.Checkpoint, advanced.State.Faults);
        if (changed)
        {
            Record(done, advanced);
        }

        var starting = Shop.Starting.Contains(this) && SchedulingPolicy.StillStarting(advanced, done.UntilNs - Standing.Life.AtNs);
        var faulted = done.Command?.Inject is not null;
        var delayNs = Shop.Chatter.DelayNs(this, advanced.Chatters && !starting);
        var lookNs = After(SchedulingPolicy.NextNs(advanced, done.UntilNs, starting, faulted), delayNs);
        var nextNs = Math.Min(lookNs, Standing.NextFaultNs ?? Never);

        // A state that another will soon replace is passed over, unless someone is waiting for it.
        var started = !starting && Shop.Starting.Contains(this);
        if (nextNs > showByNs || done.Answers || started || advanced.Events.Any(happening => happening is FailChanged or Latched))
        {
            var state = Labelled(advanced.State) with { Time = Shop.UtcAt(Standing.OriginNs + done.UntilNs) };
            Shop.Ledger.Show(Id, state);
            showByNs = done.UntilNs + SchedulingPolicy.ShowEveryNs;
            if (done.Answers)
            {
                Answer(done.Command is null ? state : FleetResult.Done);
            }
        }

        Rest(nextNs, starting);
    }

    /// <summary>A block threw. The unit is as it was, and tries again in a while.</summary>
    public void Fail(string reason)
    {
        if (turn != SchedulingState.Running)
        {
            return;
        }

        Shop.Log.Error("Unit {0} could not advance, and stays as it was: {1}", Id, reason);
        if (First is not null)
        {
            var ruling = First.Message is SendCommand ? FleetResultKind.Refused : FleetResultKind.Unavailable;
            Answer(new FleetResult(ruling, $"{Id} could not advance: {reason}"));
        }

        if (step is { Random: true })
        {
            Standing = Standing with { NextFaultNs = RandomFaults.NextAfter(Definition, step.UntilNs) };
        }

        Rest(NowNs + SchedulingPolicy.RetryNs, starting: false);
    }

    /// <summary>The answer to a command that need not run, or cannot.</summary>
    private FleetResult? Settle(UnitCommand command) =>
        Shop.Ids.Contains(RecentIds.Hash(Id, Standing.Life, command.Id)) ? FleetResult.Done
        : Check(command) is { } refusal ? new FleetResult(FleetResultKind.Refused, refusal.ToString())
        : null;

    private Refusal? Check(UnitCommand command) => CommandRules.Check(Definition.Device.Model, command, faults ?? []);

    private ScheduledAdvance RandomFault(long atNs)
    {
        var command = new UnitCommand { Inject = RandomFaults.At(Definition, atNs) };
        return new ScheduledAdvance(atNs, Check(command) is null ? command : null, Random: true);
    }

    private void Record(ScheduledAdvance done, AdvanceResult advanced)
    {
        foreach (var happening in advanced.Events)
        {
            Shop.Ledger.Record(happening with { Unit = Id, Time = Shop.UtcAt(Standing.OriginNs + FromSeconds(happening.T)) });
        }

        if (done.Command is { } command)
        {
            var id = RecentIds.Hash(Id, Standing.Life, command.Id);
            Shop.Ids.Add(id);
            Shop.Ledger.Record(
                new CommandRecord(Id, Standing.Life.Number, done.UntilNs, command with { Traceparent = null }, id));
        }

        Standing = Standing with
        {
            Seq = advanced.State.Seq,
            NextFaultNs = done.Random ? RandomFaults.NextAfter(Definition, done.UntilNs) : Standing.NextFaultNs,
            InputsPending = Standing.InputsPending && !done.Answers,
        };
        Shop.Ledger.Store(Id, this);
    }

    private void Answer(object answer)
    {
        if (requests?.Dequeue() is { } request)
        {
            requests = requests.Count == 0 ? null : requests;
            Shop.Requests--;
            Shop.Ledger.Answer(Id, request.Asker, answer);
        }
    }

    private void Rest(long untilNs, bool starting)
    {
        (turn, step) = (SchedulingState.None, null);
        if (!starting)
        {
            Shop.Starting.Remove(this);
        }

        Shop.Wakes.Set(this, untilNs == Never ? Never : Standing.OriginNs + untilNs);
        if (First is { } next)
        {
            Want(SchedulingState.Urgent, next.AtNs);
        }
    }

    private void Want(SchedulingState wanted, long sinceNs)
    {
        if (turn < wanted)
        {
            turn = wanted;
            Shop.Pacer.Add(this, sinceNs, wanted);
        }
    }

    /// <param name="Answers">It is for the first request in the queue.</param>
    /// <param name="Random">It is for the random fault that was due.</param>
    private sealed record ScheduledAdvance(long UntilNs, UnitCommand? Command = null, bool Answers = false, bool Random = false);
}
