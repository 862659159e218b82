using Akka.Actor;
using Twin.Actors.Blocks;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Units;

/// <summary>
/// One backlight unit: it owns its blocks, orders their messages and numbers its events. It takes <see cref="Begin"/>,
/// <see cref="Resume"/> and <see cref="Advance"/>, in order. If a block throws, all are rebuilt from the last good state.
/// </summary>
internal sealed class UnitActor : UntypedActor
{
    private const string BlocksDispatcher = "twin.blocks";

    private static readonly Props OscillatorProps = Of(() => new OscillatorActor());
    private static readonly Props SupplyProps = Of(() => new SupplyActor());
    private static readonly Props DcDcProps = Of(() => new DcDcLoopActor());
    private static readonly Props ProtectionProps = Of(() => new ProtectionCountersActor());
    private static readonly Props[] ChannelProps =
        [.. Enumerable.Range(1, Chip.MaxChannels).Select(n => Of(() => new ChannelDriverActor(n)))];

    private IActorRef[] blocks = [];
    private int generation;
    private Wiring? wiring;
    private UnitCheckpoint? lastGood;
    private bool restores, powersUp;
    private Running? running;
    private Queue<(object Message, IActorRef Sender)>? waiting;

    public static Props Props { get; } = Props.CreateBy(new Producer(() => new UnitActor(), typeof(UnitActor)))
        .WithDispatcher("twin.units");

    protected override SupervisorStrategy SupervisorStrategy() => new OneForOneStrategy(problem =>
    {
        Fail(problem);
        return Directive.Stop;
    });

    protected override void OnReceive(object message)
    {
        if (message is not Said said)
        {
            (waiting ??= new(1)).Enqueue((message, Sender));
        }
        else if (running is not null && Sender.Equals(blocks[running.Turns.Current]))
        {
            Guarded(running, said);
        }

        while (running is null && waiting is not null && waiting.TryDequeue(out var next))
        {
            Serve(next.Message, next.Sender);
        }
    }

    private static Props Of<T>(Func<T> make)
        where T : BlockActor => Props.CreateBy(new Producer(make, typeof(T))).WithDispatcher(BlocksDispatcher);

    private void Serve(object message, IActorRef sender)
    {
        switch (message)
        {
            case Begin begin:
                var (bench, fresh) = (Stimulus.Of(begin.Inputs, begin.AtNs), new Wiring(begin.Device));
                var cold = BlockStates.Cold(fresh, bench.Conditions, begin.AtNs);
                lastGood = new UnitCheckpoint(begin.AtNs, bench, cold, new EventLogState(begin.Seq, []), OperatingRules.Kept);
                (wiring, restores, powersUp) = (fresh, false, true);
                break;
            case Resume resume:
                (wiring, lastGood, restores, powersUp) = (new Wiring(resume.Device), resume.Checkpoint, true, false);
                break;
            case Advance request when wiring is not null && lastGood is not null:
                var conductor = new AdvanceRunner(wiring, lastGood, request);
                running = new Running(conductor, conductor.Turns(restores, powersUp).GetEnumerator(), sender);
                Guarded(running, null);
                break;
            case Advance:
                sender.Tell(new AdvanceFailed("the unit has not begun"));
                break;
            case Wake:
                break;
            default:
                Unhandled(message);
                break;
        }
    }

    private void Guarded(Running request, Said? said)
    {
        try
        {
            if (said is not null)
            {
                request.Conductor.Take(request.Turns.Current, said);
            }

            Continue(request);
        }
        catch (Exception problem) when (problem is not OutOfMemoryException)
        {
            Fail(problem);
        }
    }

    private void Continue(Running request)
    {
        if (!request.Turns.MoveNext())
        {
            var result = request.Conductor.Result();
            (lastGood, running, restores, powersUp) =
                (result.Checkpoint, null, request.Conductor.Postbox.Owed is not null, false);
            request.Asker.Tell(result);
            return;
        }

        var postbox = request.Conductor.Postbox;
        if (blocks.Length != postbox.Count)
        {
            Spawn(postbox.Count);
        }

        var (block, self) = (blocks[request.Turns.Current], Self);
        using var round = SendersThread.Gather();
        foreach (var (_, message) in postbox.MailOf(request.Turns.Current))
        {
            block.Tell(message, self);
        }

        block.Tell(EndOfRound.Instance, self);
    }

    private void Spawn(int count)
    {
        Dismiss();
        Props[] kinds = [OscillatorProps, SupplyProps, .. ChannelProps[..(count - 4)], DcDcProps, ProtectionProps];

        // A stopped child keeps its name until it has gone.
        var suffix = generation++ == 0 ? "" : $".{generation}";
        blocks = [.. kinds.Select((props, block) => Context.ActorOf(props, string.Intern(BlockRouter.Name(block, count)) + suffix))];
    }

    private void Dismiss()
    {
        Array.ForEach(blocks, Context.Stop);
        blocks = [];
    }

    private void Fail(Exception problem)
    {
        running?.Asker.Tell(new AdvanceFailed(problem.Message), Self);
        (running, restores) = (null, true);
        Dismiss();
        Self.Tell(new Wake());
    }

    private sealed record Running(AdvanceRunner Conductor, IEnumerator<int> Turns, IActorRef Asker);

    /// <summary>Has the unit look at the requests that came while it was busy.</summary>
    private sealed record Wake;

    /// <summary>Makes an actor without reflection, which counts when there are half a million.</summary>
    private sealed class Producer(Func<ActorBase> make, Type type) : IIndirectActorProducer
    {
        public Type ActorType => type;

        public ActorBase Produce() => make();

        public void Release(ActorBase actor)
        {
        }
    }
}
