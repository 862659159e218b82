using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <summary>The counters, masks, latches and FAIL pins, and the mode that follows from them.</summary>
internal sealed class ProtectionCounters(Restore restore) : IBlock
{
    private readonly Wiring wiring = restore.Wiring;
    private readonly Causes causes = new(restore.Wiring);
    private Conditions conditions = restore.Conditions;
    private Clock clock = restore.States.Oscillator.Clock;
    private long nowNs = restore.States.Oscillator.TickedNs;
    private ProtectionsState state = restore.States.Protections;
    private bool stale;

    public BlockState State => state;

    /// <summary>The counts after a tick. One that a hunting rail keeps cutting short stands still.</summary>
    public static ImmutableArray<Watch> Counted(ProtectionsState state, Wiring wiring, ClockTick tick) =>
        ImmutableArray.CreateRange(state.Watches, watch => Suspended(state, wiring, watch)
            ? watch
            : watch.After(tick, wiring.RuleOf(watch.Protection).Rule.After, wiring.Device));

    public static bool Suspended(ProtectionsState state, Wiring wiring, Watch watch) =>
        watch.SinceNs >= state.HuntingSinceNs
            && wiring.RuleOf(watch.Protection).Rule.After?.Counted != Chips.CountedClocks.WhilePwmLow;

    public void Hear(BlockMessage message, List<BlockMessage> say)
    {
        stale |= message is not ClockTick;
        switch (message)
        {
            case ClockTick tick:
                (nowNs, state) = (tick.ToNs, state with { Watches = Counted(state, wiring, tick), PwmWasHigh = tick.EndsHigh });
                break;
            case ThresholdCrossed { Channel: > 0 } crossed:
                var bits = state.ChannelsTripped[crossed.Channel - 1].With(crossed.Bit, crossed.Tripped);
                state = state with { ChannelsTripped = state.ChannelsTripped.SetItem(crossed.Channel - 1, bits) };
                break;
            case ThresholdCrossed crossed:
                state = state with { Tripped = state.Tripped.With(crossed.Bit, crossed.Tripped) };
                if (crossed.Tripped && wiring.WarningOf(crossed.Bit) is { } warning)
                {
                    say.Add(new Happened(warning with { Traceparent = conditions.Traceparent }));
                }

                break;
            case PulledUp pulled:
                state = state with { PulledUp = state.PulledUp.With(pulled.Channel, true) };
                break;
            case SoftStartEnded:
                state = state with { SoftStartEnded = true };
                break;
            case Hunted { ForGood: true } hunted:
                state = state with { HuntingSinceNs = hunted.FromNs };
                break;
            case HuntEnded:
                state = state with { HuntingSinceNs = null };
                break;
            case ConditionsChanged changed:
                conditions = changed.Conditions;
                break;
            case ClockChanged changed:
                clock = changed.Clock;
                break;
        }
    }

    public void Act(List<BlockMessage> say)
    {
        if (stale || state.DueNs <= nowNs)
        {
            (state, stale) = (new ProtectionLogic(wiring, causes, conditions, clock, nowNs, state, say).Decide(), false);
        }
    }
}
