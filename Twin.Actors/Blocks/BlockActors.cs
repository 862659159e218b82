using Akka.Actor;

namespace Twin.Actors.Blocks;

/// <summary>
/// The actor round an <see cref="IBlock"/>. It answers each <see cref="BlockRound"/> with one <see cref="RoundReply"/>.
/// </summary>
internal abstract class BlockActor : UntypedActor
{
    private readonly List<BlockMessage> outbox = [];
    private IBlock? block;

    private IBlock Block => block ?? throw new InvalidOperationException("The block has not been given its board.");

    protected abstract IBlock CreateBlock(Restore restore);

    protected override void OnReceive(object message)
    {
        if (message is not BlockRound round)
        {
            throw new ArgumentException($"{Self.Path.Name} cannot take a {message.GetType().Name}.");
        }

        foreach (var blockMessage in round.Messages)
        {
            if (blockMessage is Restore restore)
            {
                block = CreateBlock(restore);
            }
            else
            {
                Block.Receive(blockMessage, outbox);
            }
        }

        // A block that has only been restored has nothing to act on.
        if (round.Messages is not [.., Restore])
        {
            Block.Act(outbox);
        }

        Sender.Tell(new RoundReply(outbox.Count == 0 ? [] : [.. outbox], Block.State), Self);
        outbox.Clear();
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
