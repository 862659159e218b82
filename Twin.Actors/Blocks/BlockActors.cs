using Akka.Actor;

namespace Twin.Actors.Blocks;

/// <summary>The shell round a block's state machine. It answers each round once, to whoever ended it.</summary>
internal abstract class BlockActor : UntypedActor
{
    private readonly List<BlockMessage> said = [];
    private IBlock? block;
    private bool heard;

    private IBlock Block => block ?? throw new InvalidOperationException("The block has not been given its board.");

    protected abstract IBlock Build(Restore restore);

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Restore restore:
                (block, heard) = (Build(restore), false);
                break;
            case BlockMessage news:
                Block.Hear(news, said);
                heard = true;
                break;
            case EndOfRound:
                if (heard)
                {
                    Block.Act(said);
                }

                Sender.Tell(new Said([.. said], Block.State));
                said.Clear();
                heard = false;
                break;
            default:
                throw new ArgumentException($"{Self.Path.Name} cannot take a {message.GetType().Name}.");
        }
    }
}

internal sealed class OscillatorActor : BlockActor
{
    protected override IBlock Build(Restore restore) => new Oscillator(restore);
}

internal sealed class SupplyActor : BlockActor
{
    protected override IBlock Build(Restore restore) => new Supply(restore);
}

internal sealed class ChannelDriverActor(int channel) : BlockActor
{
    protected override IBlock Build(Restore restore) => new ChannelDriver(restore, channel);
}

internal sealed class DcDcLoopActor : BlockActor
{
    protected override IBlock Build(Restore restore) => new DcDcLoop(restore);
}

internal sealed class ProtectionCountersActor : BlockActor
{
    protected override IBlock Build(Restore restore) => new ProtectionCounters(restore);
}
