using Akka.Actor;
using Twin.Actors.Blocks;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Units;

/// <summary>
/// One backlight unit, and the parent of its blocks. It serves <see cref="BeginUnit"/>, <see cref="ResumeUnit"/> and
/// <see cref="Advance"/> one at a time, in order. If a block throws, the request fails and all the blocks are rebuilt from the
/// last checkpoint.
/// </summary>
internal sealed class UnitActor : UntypedActor
{
    public const string UnitsDispatcher = "twin.units";
    public const string BlocksDispatcher = "twin.blocks";

    private static readonly Props OscillatorProps = CreateBlockProps(() => new OscillatorActor());
    private static readonly Props SupplyProps = CreateBlockProps(() => new SupplyActor());
    private static readonly Props DcDcProps = CreateBlockProps(() => new DcDcLoopActor());
    private static readonly Props ProtectionProps = CreateBlockProps(() => new ProtectionCountersActor());
    private static readonly Props[] ChannelProps = [.. Enumerable.Range(1, Chip.MaxChannels).Select(CreateChannelProps)];

    /// <summary>The block actors, by <see cref="BlockRouter"/>'s numbers. They are spawned when first needed.</summary>
    private IActorRef[] blocks = [];

    /// <summary>How many sets of blocks have been spawned.</summary>
    private int generation;
    private Wiring? wiring;
    private UnitCheckpoint? checkpoint;
    private bool needsRestore;
    private bool needsPowerUp;
    private AdvanceInProgress? inProgress;

    /// <summary>Requests that have not been served yet.</summary>
    private Queue<WaitingRequest>? waiting;

    public static Props Props { get; } = DelegateActorProducer.CreateProps(() => new UnitActor(), UnitsDispatcher);

    protected override SupervisorStrategy SupervisorStrategy() => new OneForOneStrategy(exception =>
    {
        FailRequest(exception);
        return Directive.Stop;
    });

    protected override void OnReceive(object message)
    {
        if (message is RoundReply reply)
        {
            ReceiveReply(reply);
        }
        else
        {
            waiting ??= new Queue<WaitingRequest>(1);
            waiting.Enqueue(new WaitingRequest(message, Sender));
        }

        while (inProgress is null && waiting is { Count: > 0 })
        {
            var request = waiting.Dequeue();
            Serve(request.Message, request.Sender);
        }
    }

    private static Props CreateBlockProps<TActor>(Func<TActor> create)
        where TActor : BlockActor => DelegateActorProducer.CreateProps(create, BlocksDispatcher);

    private static Props CreateChannelProps(int channel) => CreateBlockProps(() => new ChannelDriverActor(channel));

    private void ReceiveReply(RoundReply reply)
    {
        // A reply from any other actor is left over from a request that failed.
        if (inProgress is not null && Sender.Equals(blocks[inProgress.CurrentBlock]))
        {
            ContinueAdvance(inProgress, reply);
        }
    }

    private void Serve(object message, IActorRef sender)
    {
        switch (message)
        {
            case BeginUnit begin:
                wiring = new Wiring(begin.Device);
                checkpoint = UnitCheckpoint.BeforePowerUp(wiring, begin);
                needsRestore = false;
                needsPowerUp = true;
                break;
            case ResumeUnit resume:
                wiring = new Wiring(resume.Device);
                checkpoint = resume.Checkpoint;
                needsRestore = true;
                needsPowerUp = false;
                break;
            case Advance request:
                StartAdvance(request, sender);
                break;
            case ServeWaiting:
                break;
            default:
                Unhandled(message);
                break;
        }
    }

    private void StartAdvance(Advance request, IActorRef sender)
    {
        if (wiring is null || checkpoint is null)
        {
            sender.Tell(new AdvanceFailed("the unit has not begun"));
            return;
        }

        var runner = new AdvanceRunner(wiring, checkpoint, request);
        inProgress = new AdvanceInProgress(runner, runner.Turns(needsRestore, needsPowerUp).GetEnumerator(), sender);
        ContinueAdvance(inProgress, reply: null);
    }

    /// <summary>Takes the reply to the last turn, if there was one. Then starts the next turn, or answers the request.</summary>
    private void ContinueAdvance(AdvanceInProgress advance, RoundReply? reply)
    {
        try
        {
            if (reply is not null)
            {
                advance.Runner.TakeReply(advance.CurrentBlock, reply);
            }

            var hasAnotherTurn = advance.Turns.MoveNext();
            if (hasAnotherTurn)
            {
                SendRound(advance.Runner.Router, advance.CurrentBlock);
            }
            else
            {
                FinishAdvance(advance);
            }
        }
        catch (Exception exception) when (exception is not OutOfMemoryException)
        {
            FailRequest(exception);
        }
    }

    private void SendRound(BlockRouter router, int block)
    {
        if (blocks.Length != router.BlockCount)
        {
            SpawnBlocks(router.BlockCount);
        }

        blocks[block].Tell(router.CreateRound(block), Self);
    }

    private void FinishAdvance(AdvanceInProgress advance)
    {
        var result = advance.Runner.BuildResult();
        checkpoint = result.Checkpoint;
        inProgress = null;
        needsRestore = advance.Runner.Router.PendingRestore is not null;
        needsPowerUp = false;
        advance.ReplyTo.Tell(result);
    }

    private void FailRequest(Exception exception)
    {
        inProgress?.ReplyTo.Tell(new AdvanceFailed(exception.Message), Self);
        inProgress = null;
        needsRestore = true;
        StopBlocks();

        // The supervisor calls this outside OnReceive, so a message is needed to get the queue served.
        Self.Tell(new ServeWaiting());
    }

    private void SpawnBlocks(int blockCount)
    {
        StopBlocks();
        generation++;

        // A stopped child keeps its name until it has gone, so each later set of blocks needs new names.
        var suffix = generation == 1 ? "" : $".{generation}";
        var channelCount = blockCount - BlockRouter.BlocksBesideChannels;
        Props[] props = [OscillatorProps, SupplyProps, .. ChannelProps[..channelCount], DcDcProps, ProtectionProps];
        var spawned = new IActorRef[blockCount];
        for (var block = 0; block < blockCount; block++)
        {
            // Interned, so that the units of a fleet share their blocks' names.
            var name = string.Intern(BlockRouter.NameBlock(block, blockCount));
            spawned[block] = Context.ActorOf(props[block], name + suffix);
        }

        blocks = spawned;
    }

    private void StopBlocks()
    {
        foreach (var block in blocks)
        {
            Context.Stop(block);
        }

        blocks = [];
    }

    /// <summary>An <see cref="Advance"/> that waits for the reply of a block.</summary>
    private sealed record AdvanceInProgress(AdvanceRunner Runner, IEnumerator<int> Turns, IActorRef ReplyTo)
    {
        public int CurrentBlock => Turns.Current;
    }

    /// <summary>A message to serve, and who sent it.</summary>
    private readonly record struct WaitingRequest(object Message, IActorRef Sender);

    /// <summary>Makes the unit serve the requests that arrived while it was busy.</summary>
    private sealed record ServeWaiting;
}
