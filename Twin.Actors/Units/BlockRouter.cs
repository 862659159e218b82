using System.Runtime.InteropServices;
using Twin.Actors.Blocks;
using Twin.Actors.Circuit;

namespace Twin.Actors.Units;

/// <summary>A message that waits for a block, with the number of the block that sent it.</summary>
internal readonly record struct BlockMail(int Sender, BlockMessage Message);

/// <summary>
/// Knows which blocks get each message, and holds each block's waiting mail and latest state. Blocks are numbered in the order
/// in which they are served: the oscillator, the supply, the channels, the DC/DC loop, the protection block.
/// </summary>
internal sealed class BlockRouter
{
    /// <summary>The unit itself, as a sender or a receiver.</summary>
    public const int Unit = -1;

    public const int BlocksBesideChannels = 4;

    private const int Oscillator = 0;
    private const int Supply = 1;
    private const int FirstChannel = 2;

    private readonly List<BlockMail>?[] mail;
    private readonly BlockState[] states;

    /// <summary>
    /// For each block, the latest clock tick that has not been delivered. The block gets it just before its next message.
    /// </summary>
    private readonly ClockTick?[] deferredTicks;

    public BlockRouter(BlockStates blocks)
    {
        states = [blocks.Oscillator, blocks.Supply, .. blocks.Channels, blocks.DcDc, blocks.Protections];
        mail = new List<BlockMail>?[states.Length];
        deferredTicks = new ClockTick?[states.Length];

        // A block may have missed the last request's ticks, so an empty tick tells it the time. The oscillator and the protection
        // block never miss a tick.
        var tickedNs = blocks.Oscillator.TickedNs;
        Array.Fill(deferredTicks, ClockTick.Between(blocks.Oscillator.Clock, tickedNs, tickedNs));
        deferredTicks[Oscillator] = null;
        deferredTicks[Protections] = null;
    }

    /// <summary>Sent to every block before any other message. It stays pending if the request sends no message at all.</summary>
    public Restore? PendingRestore { get; set; }

    public int BlockCount => states.Length;

    public int DcDc => BlockCount - 2;

    public DcDcState DcDcState => (DcDcState)states[DcDc];

    public ProtectionsState ProtectionsState => (ProtectionsState)states[Protections];

    /// <summary>Where the last tick ended.</summary>
    public long TickedNs => ((OscillatorState)states[Oscillator]).TickedNs;

    /// <summary>The protection block is served last, so that it decides only once the comparators have settled.</summary>
    private int Protections => BlockCount - 1;

    /// <summary>A block's name as an actor, and in a transcript.</summary>
    public static string NameBlock(int block, int blockCount)
    {
        if (block == blockCount - 1)
        {
            return "protection";
        }

        if (block == blockCount - 2)
        {
            return "dc-dc";
        }

        return block switch
        {
            Unit => "unit",
            Oscillator => "oscillator",
            Supply => "supply",
            _ => $"channel-{block - FirstChannel + 1}",
        };
    }

    public BlockStates CollectStates() => new(
        (OscillatorState)states[Oscillator],
        (SupplyState)states[Supply],
        [.. states[FirstChannel..DcDc].Cast<ChannelDriverState>()],
        DcDcState,
        ProtectionsState);

    /// <summary>When the first block would act by itself, without a message.</summary>
    public long NextDueNs()
    {
        var dueNs = VirtualTime.Never;
        foreach (var state in states)
        {
            dueNs = Math.Min(dueNs, state.DueNs);
        }

        return dueNs;
    }

    public void SetState(int block, BlockState state) => states[block] = state;

    /// <summary>The first block that has mail, or null if none has.</summary>
    public int? FindBlockWithMail()
    {
        for (var block = 0; block < mail.Length; block++)
        {
            if (mail[block] is { Count: > 0 })
            {
                return block;
            }
        }

        return null;
    }

    /// <summary>A block's waiting mail. The caller clears it once the block has replied.</summary>
    public List<BlockMail> GetMail(int block)
    {
        var waiting = mail[block] ?? [];
        mail[block] = waiting;
        return waiting;
    }

    /// <summary>A block's waiting mail, as it is sent.</summary>
    public BlockRound CreateRound(int block)
    {
        var waiting = GetMail(block);
        var messages = new BlockMessage[waiting.Count];
        for (var index = 0; index < messages.Length; index++)
        {
            messages[index] = waiting[index].Message;
        }

        return new BlockRound(ImmutableCollectionsMarshal.AsImmutableArray(messages));
    }

    /// <summary>Puts a message in the mail of each block that takes its kind.</summary>
    public void Post(int sender, BlockMessage message)
    {
        PostPendingRestore();
        var item = new BlockMail(sender, message);
        switch (message)
        {
            case ClockTick tick:
                PostTick(tick);
                break;
            case Elapse:
                Send(item, Oscillator);
                break;
            case RunUntil or Probe:
                // These carry their own time, so they need no tick first.
                GetMail(DcDc).Add(item);
                break;
            case ConditionsChanged:
                SendToRange(item, first: Oscillator, last: Protections);
                break;
            case ClockChanged:
                SendToRange(item, first: DcDc, last: Protections);
                break;
            case ControlChanged:
                SendToRange(item, first: FirstChannel, last: DcDc);
                break;
            case LoadChanged:
                Send(item, DcDc);
                break;
            case LevelCrossed crossed:
                Send(item, FirstChannel + crossed.Channel - 1);
                break;
            case Dissipated:
                Send(item, Supply);
                break;
            default:
                Send(item, Protections);
                break;
        }
    }

    private void PostPendingRestore()
    {
        if (PendingRestore is not { } restore)
        {
            return;
        }

        for (var block = 0; block < BlockCount; block++)
        {
            GetMail(block).Add(new BlockMail(Unit, restore));
        }

        PendingRestore = null;
    }

    /// <summary>
    /// The protection block counts clocks, so it gets every tick. The other blocks need only the time, and only when they have
    /// something to do.
    /// </summary>
    private void PostTick(ClockTick tick)
    {
        for (var block = Supply; block < BlockCount; block++)
        {
            deferredTicks[block] = tick;
            if (block == Protections || states[block].DueNs <= tick.ToNs)
            {
                SendDeferredTick(block);
            }
        }
    }

    private void SendToRange(BlockMail item, int first, int last)
    {
        for (var block = first; block <= last; block++)
        {
            Send(item, block);
        }
    }

    private void Send(BlockMail item, int block)
    {
        SendDeferredTick(block);
        GetMail(block).Add(item);
    }

    private void SendDeferredTick(int block)
    {
        if (deferredTicks[block] is { } tick)
        {
            GetMail(block).Add(new BlockMail(Oscillator, tick));
            deferredTicks[block] = null;
        }
    }
}
