using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <summary>How a protection's counter takes a whole tick in one step, and when it will be full.</summary>
internal static class Counters
{
    /// <summary>The count at which the present phase ends, or 0 if it counts nothing.</summary>
    public static long Limit(this Watch watch, ProtectionDelay? delay, Device device) => watch.Phase switch
    {
        WatchPhase.Counting when delay is not null => Clock.Picoclocks(device.Of(delay.Clocks)),
        WatchPhase.Masked when delay?.Mask is { } mask => Clock.Picoclocks(device.Of(mask)),
        _ => 0,
    };

    public static Watch After(this Watch watch, ClockTick tick, ProtectionDelay? delay, Device device)
    {
        var limit = watch.Limit(delay, device);
        if (limit == 0)
        {
            return watch;
        }

        var (from, forNs) = UnbrokenLevel(watch, delay) is { } high
            ? (tick.EndsHigh == high && tick.UnbrokenNs == tick.SpanNs ? watch.Picoclocks : 0,
                tick.EndsHigh == high ? tick.UnbrokenNs : 0)
            : (watch.Picoclocks, delay?.Counted == CountedClocks.WhilePwmHigh ? tick.HighNs : tick.SpanNs);
        return watch with { Picoclocks = Clock.Count(from, forNs, tick.Millihertz, limit) };
    }

    public static long FullNs(this Watch watch, ProtectionDelay? delay, Device device, Clock clock, long nowNs)
    {
        var limit = watch.Limit(delay, device);
        var restNs = clock.NsFor(limit - watch.Picoclocks);
        return limit == 0 ? VirtualTime.Never
            : UnbrokenLevel(watch, delay) is { } high ? clock.Pwm.AfterUnbroken(high, nowNs, restNs, clock.NsFor(limit))
            : delay?.Counted == CountedClocks.WhilePwmHigh ? clock.Pwm.AfterHighFor(nowNs, restNs)
            : VirtualTime.After(nowNs, restNs);
    }

    /// <summary>The PWM level that a count needs without a break, if it needs one.</summary>
    public static bool? UnbrokenLevel(this Watch watch, ProtectionDelay? delay) =>
        watch.Phase == WatchPhase.Masked ? true
        : watch.Phase == WatchPhase.Counting && delay?.Counted == CountedClocks.WhilePwmLow ? false
        : null;
}
