using Akka.Actor;

namespace Twin.Actors.Blocks;

/// <summary>
/// The actor round an <see cref="IBlock"/>. It takes a round of <see cref="BlockMessage"/>s, and answers the
/// <see cref="EndOfRound"/> that follows with one <see cref="RoundReply"/>.
/// </summary>
internal abstract class BlockActor : UntypedActor
{
    private readonly List<BlockMessage> outbox = [];
    private IBlock? block;
    private bool hasReceived;

    private IBlock Block => block ?? throw new InvalidOperationException("The block has not been given its board.");

    protected abstract IBlock CreateBlock(Restore restore);

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Restore restore:
                block = CreateBlock(restore);
                hasReceived = false;
                break;
            case BlockMessage blockMessage:
                Block.Receive(blockMessage, outbox);
                hasReceived = true;
                break;
            case EndOfRound:
                Reply();
                break;
            default:
                throw new ArgumentException($"{Self.Path.Name} cannot take a {message.GetType().Name}.");
        }
    }

    private void Reply()
    {
        // A block that has only been restored has nothing to act on.
        if (hasReceived)
        {
            Block.Act(outbox);
        }

        Sender.Tell(new RoundReply([.. outbox], Block.State));
        outbox.Clear();
        hasReceived = false;
    }
}

/// <summary>The <c>oscillator</c> actor.</summary>
internal sealed class OscillatorActor : BlockActor
{
    protected override IBlock CreateBlock(Restore restore) => new Oscillator(restore);
}

/// <summary>The <c>supply</c> actor.</summary>
internal sealed class SupplyActor : BlockActor
{
    protected override IBlock CreateBlock(Restore restore) => new Supply(restore);
}

/// <summary>A <c>channel-N</c> actor.</summary>
internal sealed class ChannelDriverActor(int channel) : BlockActor
{
    protected override IBlock CreateBlock(Restore restore) => new ChannelDriver(restore, channel);
}

/// <summary>The <c>dc-dc</c> actor.</summary>
internal sealed class DcDcLoopActor : BlockActor
{
    protected override IBlock CreateBlock(Restore restore) => new DcDcLoop(restore);
}

/// <summary>The <c>protection</c> actor.</summary>
internal sealed class ProtectionCountersActor : BlockActor
{
    protected override IBlock CreateBlock(Restore restore) => new ProtectionCounters(restore);
}
