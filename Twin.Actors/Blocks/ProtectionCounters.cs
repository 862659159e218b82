using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <summary>
/// The protection block. It keeps what the comparators report and runs the counters. Whenever something has changed or a count
/// is full, <see cref="ProtectionLogic"/> decides on the latches, the FAIL pins and the mode.
/// </summary>
internal sealed class ProtectionCounters(Restore restore) : IBlock
{
    private readonly Wiring wiring = restore.Wiring;
    private readonly CauseWriter causes = new(restore.Wiring);
    private Conditions conditions = restore.Conditions;
    private Clock clock = restore.States.Oscillator.Clock;
    private long nowNs = restore.States.Oscillator.TickedNs;
    private ProtectionsState state = restore.States.Protections;
    private bool hasInputChanged;

    public BlockState State => state;

    /// <summary>The watches with a tick's clocks added to their counts.</summary>
    public static ImmutableArray<ProtectionWatch> CountTick(ProtectionsState state, Wiring wiring, ClockTick tick)
    {
        return ImmutableArray.CreateRange(state.Watches, Count);

        ProtectionWatch Count(ProtectionWatch watch)
        {
            var delay = wiring.GetRule(watch.Protection).Rule.After;
            return IsSuspendedByHiccup(state, watch, delay) ? watch : watch.AddTick(tick, delay, wiring.Device);
        }
    }

    /// <summary>
    /// A count that began within a steady hiccup is one that the hiccup keeps cutting short. The rail is no longer stepped and
    /// cannot cut it, so it must stand still. The count of PWM low does not depend on the rail.
    /// </summary>
    public static bool IsSuspendedByHiccup(ProtectionsState state, ProtectionWatch watch, ProtectionDelay? delay)
    {
        var beganInHiccup = state.HiccupSinceNs is { } sinceNs && watch.SinceNs >= sinceNs;
        return beganInHiccup && delay?.Counted != CountedClocks.WhilePwmLow;
    }

    public void Receive(BlockMessage message, List<BlockMessage> outbox)
    {
        hasInputChanged |= message is not ClockTick;
        switch (message)
        {
            case ClockTick tick:
                nowNs = tick.ToNs;
                state = state with { Watches = CountTick(state, wiring, tick), PwmWasHigh = tick.EndsHigh };
                break;
            case ThresholdCrossed { Channel: > 0 } crossed:
                RecordChannelCrossing(crossed);
                break;
            case ThresholdCrossed crossed:
                RecordChipCrossing(crossed, outbox);
                break;
            case PulledUp pulledUp:
                state = state with { PulledUp = state.PulledUp.With(pulledUp.Channel, set: true) };
                break;
            case SoftStartEnded:
                state = state with { SoftStartEnded = true };
                break;
            case HiccupObserved { IsSteady: true } hiccup:
                state = state with { HiccupSinceNs = hiccup.FromNs };
                break;
            case SteadyHiccupEnded:
                state = state with { HiccupSinceNs = null };
                break;
            case ConditionsChanged changed:
                conditions = changed.Conditions;
                break;
            case ClockChanged changed:
                clock = changed.Clock;
                break;
        }
    }

    public void Act(List<BlockMessage> outbox)
    {
        if (hasInputChanged || state.DueNs <= nowNs)
        {
            var logic = new ProtectionLogic(wiring, causes, conditions, clock, nowNs, state, outbox);
            state = logic.Decide();
            hasInputChanged = false;
        }
    }

    private void RecordChannelCrossing(ThresholdCrossed crossed)
    {
        var index = crossed.Channel - 1;
        var tripped = state.ChannelsTripped[index].With(crossed.Bit, crossed.Tripped);
        state = state with { ChannelsTripped = state.ChannelsTripped.SetItem(index, tripped) };
    }

    private void RecordChipCrossing(ThresholdCrossed crossed, List<BlockMessage> outbox)
    {
        state = state with { Tripped = state.Tripped.With(crossed.Bit, crossed.Tripped) };
        if (crossed.Tripped && wiring.FindWarning(crossed.Bit) is { } warning)
        {
            outbox.Add(new EventRaised(warning with { Traceparent = conditions.Traceparent }));
        }
    }
}
