using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <summary>
/// The arithmetic of a protection's counter: count += time counted x fosc. It takes a whole tick in one step, and foretells
/// when the count will be full, so no clock needs a message.
/// </summary>
internal static class WatchCounter
{
    /// <summary>Which clocks a counter counts.</summary>
    private enum ClockGate
    {
        /// <summary>Every clock, as for SCP (BD81A74, "Protection Feature" (5)).</summary>
        Always,

        /// <summary>Those with PWM high, as for an LED short (the same section, (7)).</summary>
        PwmHigh,

        /// <summary>Those with PWM low, from 0 again after each pulse (the same section, (8)).</summary>
        UnbrokenPwmLow,

        /// <summary>Those with PWM high, from 0 again after each gap: the mask (BD9421, "Timing of Error detection").</summary>
        UnbrokenPwmHigh,
    }

    /// <summary>The count at which the watch's present phase ends, or 0 if that phase counts nothing.</summary>
    public static long LimitPicoclocks(this ProtectionWatch watch, ProtectionDelay? delay, Device device)
    {
        var clocks = watch.Phase switch
        {
            WatchPhase.Counting => delay?.Clocks,
            WatchPhase.Masked => delay?.Mask,
            _ => null,
        };
        return clocks is null ? 0 : Clock.ToPicoclocks(device.GetValue(clocks));
    }

    /// <summary>The watch with a tick's clocks added to its count.</summary>
    public static ProtectionWatch AddTick(this ProtectionWatch watch, ClockTick tick, ProtectionDelay? delay, Device device)
    {
        var limit = watch.LimitPicoclocks(delay, device);
        if (limit == 0)
        {
            return watch;
        }

        var gate = FindGate(watch, delay);
        var startPicoclocks = watch.Picoclocks;
        var countedNs = gate == ClockGate.PwmHigh ? tick.HighNs : tick.SpanNs;
        if (gate is ClockGate.UnbrokenPwmHigh or ClockGate.UnbrokenPwmLow)
        {
            // Only the end of the tick counts, and the old count survives only if PWM kept the level all through.
            var endsAtLevel = tick.EndsHigh == (gate == ClockGate.UnbrokenPwmHigh);
            var wasUnbroken = endsAtLevel && tick.UnbrokenNs == tick.SpanNs;
            startPicoclocks = wasUnbroken ? watch.Picoclocks : 0;
            countedNs = endsAtLevel ? tick.UnbrokenNs : 0;
        }

        return watch with { Picoclocks = Clock.AdvanceCount(startPicoclocks, countedNs, tick.Millihertz, limit) };
    }

    /// <summary>When the count will be full, if the clock and PWM stay as they are.</summary>
    public static long WhenFull(this ProtectionWatch watch, ProtectionDelay? delay, Device device, Clock clock, long nowNs)
    {
        var limit = watch.LimitPicoclocks(delay, device);
        if (limit == 0)
        {
            return VirtualTime.Never;
        }

        var remainingNs = clock.NsToCount(limit - watch.Picoclocks);
        return FindGate(watch, delay) switch
        {
            ClockGate.UnbrokenPwmHigh => clock.Pwm.WhenLevelHasLasted(high: true, nowNs, remainingNs, clock.NsToCount(limit)),
            ClockGate.UnbrokenPwmLow => clock.Pwm.WhenLevelHasLasted(high: false, nowNs, remainingNs, clock.NsToCount(limit)),
            ClockGate.PwmHigh => clock.Pwm.WhenHighTimeReaches(nowNs, remainingNs),
            _ => VirtualTime.After(nowNs, remainingNs),
        };
    }

    /// <summary>Whether it is counting how long PWM has been low, as the sleep counter does.</summary>
    public static bool IsCountingPwmLow(this ProtectionWatch watch, ProtectionDelay? delay) =>
        watch.Phase == WatchPhase.Counting && delay?.Counted == CountedClocks.WhilePwmLow;

    private static ClockGate FindGate(ProtectionWatch watch, ProtectionDelay? delay)
    {
        if (watch.Phase == WatchPhase.Masked)
        {
            return ClockGate.UnbrokenPwmHigh;
        }

        if (watch.IsCountingPwmLow(delay))
        {
            return ClockGate.UnbrokenPwmLow;
        }

        return delay?.Counted == CountedClocks.WhilePwmHigh ? ClockGate.PwmHigh : ClockGate.Always;
    }
}
