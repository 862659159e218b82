using Twin.Actors.Blocks;
using Twin.Actors.Circuit;

namespace Twin.Actors.Units;

/// <summary>
/// A unit's blocks in the order in which they are served, the mail that waits for each, and what each last said of itself.
/// </summary>
internal sealed class BlockRouter
{
    public const int Unit = -1;
    public const int Oscillator = 0;
    public const int Supply = 1;

    private readonly List<(int From, BlockMessage Message)>?[] mail;
    private readonly BlockState[] states;
    private readonly ClockTick?[] unheardTicks;

    public BlockRouter(BlockStates blocks)
    {
        states = [blocks.Oscillator, blocks.Supply, .. blocks.Channels, blocks.DcDc, blocks.Protections];
        mail = new List<(int, BlockMessage)>?[states.Length];
        unheardTicks = new ClockTick?[states.Length];

        // A block that slept through the last request's ticks must still learn the time before it hears anything else.
        Array.Fill(unheardTicks, ClockTick.Of(blocks.Oscillator.Clock, blocks.Oscillator.TickedNs, blocks.Oscillator.TickedNs));
        unheardTicks[Oscillator] = unheardTicks[Protections] = null;
    }

    /// <summary>What the blocks must hear before anything else. It goes out only if anything else does.</summary>
    public Restore? Owed { get; set; }

    public int Count => states.Length;

    public int DcDc => Count - 2;

    /// <summary>Last, so that it decides only once the comparators have settled.</summary>
    public int Protections => Count - 1;

    public DcDcState DcDcState => (DcDcState)states[DcDc];

    public long TickedNs => ((OscillatorState)states[Oscillator]).TickedNs;

    public static string Name(int block, int count) =>
        block == Unit ? "unit" : block == Oscillator ? "oscillator" : block == Supply ? "supply"
        : block == count - 2 ? "dc-dc" : block == count - 1 ? "protection" : $"channel-{block - Supply}";

    public BlockStates States() => new(
        (OscillatorState)states[Oscillator], (SupplyState)states[Supply],
        [.. states[(Supply + 1)..DcDc].Cast<ChannelDriverState>()],
        DcDcState, (ProtectionsState)states[Protections]);

    public long DueNs()
    {
        var dueNs = VirtualTime.Never;
        foreach (var state in states)
        {
            dueNs = Math.Min(dueNs, state.DueNs);
        }

        return dueNs;
    }

    public void Keep(int block, BlockState state) => states[block] = state;

    /// <summary>The first block that has mail, or <see cref="Unit"/>.</summary>
    public int Next()
    {
        for (var block = 0; block < mail.Length; block++)
        {
            if (mail[block] is { Count: > 0 })
            {
                return block;
            }
        }

        return Unit;
    }

    /// <summary>A block's mail. Whoever takes it clears it.</summary>
    public List<(int From, BlockMessage Message)> MailOf(int block) => mail[block] ??= [];

    public void Post(int from, BlockMessage message)
    {
        for (var block = 0; Owed is not null && block < Count; block++)
        {
            MailOf(block).Add((Unit, Owed));
        }

        Owed = null;
        switch (message)
        {
            case ClockTick tick:
                // The counters take every tick. The others need only the time, and only when they have something to do.
                Array.Fill(unheardTicks, tick, Supply, Count - Supply);
                for (var block = Supply; block < Count; block++)
                {
                    if (block == Protections || states[block].DueNs <= tick.ToNs)
                    {
                        Tick(block);
                    }
                }

                break;
            case Elapse:
                Send(from, message, Oscillator);
                break;
            case RunUntil or Probe:
                MailOf(DcDc).Add((from, message));
                break;
            case ConditionsChanged:
                Send(from, message, Oscillator, Protections);
                break;
            case ClockChanged:
                Send(from, message, DcDc, Protections);
                break;
            case ControlChanged:
                Send(from, message, Supply + 1, DcDc);
                break;
            case LoadChanged:
                Send(from, message, DcDc);
                break;
            case LevelCrossed crossed:
                Send(from, message, Supply + crossed.Channel);
                break;
            case Dissipated:
                Send(from, message, Supply);
                break;
            default:
                Send(from, message, Protections);
                break;
        }
    }

    private void Send(int from, BlockMessage message, int first, int? last = null)
    {
        for (var block = first; block <= (last ?? first); block++)
        {
            Tick(block);
            MailOf(block).Add((from, message));
        }
    }

    private void Tick(int block)
    {
        if (unheardTicks[block] is { } tick)
        {
            MailOf(block).Add((Oscillator, tick));
            unheardTicks[block] = null;
        }
    }
}
