using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <summary>What happens when a mask or a count is full, and when the next will be.</summary>
internal sealed partial class ProtectionLogic
{
    private static bool HoldsSharedCounter(ProtectionWatch watch, ProtectionRule rule) =>
        watch.Phase == WatchPhase.Counting && rule.After?.Counted == CountedClocks.Shared;

    /// <summary>
    /// One counter serves the LED faults of all channels (BD9421, "Timing of Error detection"). Channels that are in error
    /// within one mask go on the counter together. Later ones wait for a PWM rising edge after its count.
    /// </summary>
    private void UpdateSharedCounter()
    {
        var isPwmHigh = clock.Pwm.IsHigh(nowNs);
        var opensMask = isPwmHigh && !before.PwmWasHigh && !IsSharedCounterBusy();
        var runningMaskPicoclocks = FindMaskPicoclocks();
        if (!opensMask && runningMaskPicoclocks is null)
        {
            return;
        }

        // All join the mask that began first. PWM low sets it back to 0.
        var maskPicoclocks = isPwmHigh ? runningMaskPicoclocks ?? 0 : 0;
        for (var i = 0; i < watches.Count; i++)
        {
            if (watches[i].Phase is not (WatchPhase.Masked or WatchPhase.Waiting))
            {
                continue;
            }

            watches[i] = watches[i] with { Phase = WatchPhase.Masked, Picoclocks = maskPicoclocks };
            if (isPwmHigh && IsCountFull(watches[i]))
            {
                watches[i] = watches[i] with { Phase = WatchPhase.Counting, Picoclocks = 0, SinceNs = nowNs };
                AnnounceDetection(i);
            }
        }
    }

    /// <summary>How far the mask has run, or null if no watch is in it.</summary>
    private long? FindMaskPicoclocks()
    {
        long? furthest = null;
        foreach (var watch in watches)
        {
            if (watch.Phase == WatchPhase.Masked)
            {
                furthest = Math.Max(furthest ?? 0, watch.Picoclocks);
            }
        }

        return furthest;
    }

    private void FinishCounts()
    {
        for (var i = 0; i < watches.Count; i++)
        {
            var watch = watches[i];
            var rule = GetRule(watch);
            if (watch.IsCountingPwmLow(rule.After) && clock.Pwm.IsHigh(nowNs))
            {
                // A pulse restarts the count of PWM low, even in the instant in which it is full.
                watches[i] = watch with { Picoclocks = 0, Traceparent = conditions.Traceparent };
            }
            else if (watch.Phase == WatchPhase.Counting && IsCountFull(watch) && !IsChannelLatchedAlready(watch, rule))
            {
                FinishCount(i, rule);
            }
        }

        ReleaseWatchesOfLatchedChannels();
    }

    private bool IsChannelLatchedAlready(ProtectionWatch watch, ProtectionRule rule) =>
        rule.Then == ProtectionOutcome.LatchChannel && FindLatchedChannels().Has(watch.Channel);

    private void FinishCount(int index, ProtectionRule rule)
    {
        AnnounceDetection(index);
        var watch = watches[index] with { Phase = rule.Latches ? WatchPhase.Latched : WatchPhase.Active, Picoclocks = 0 };
        watches[index] = watch;
        modeTraceparent = watch.Traceparent;
        if (rule.Latches)
        {
            var cause = causes.DescribeLatch(watch, rule.After);
            Raise(new Latched(watch.Protection, AffectedChannel(watch), cause), watch.Traceparent);
            RaiseFailIfPinless(watch, asserted: true, watch.Traceparent);
        }
    }

    /// <summary>A channel latches for one reason, so its other counts end when it does.</summary>
    private void ReleaseWatchesOfLatchedChannels()
    {
        var latchedChannels = FindLatchedChannels();
        if (latchedChannels == before.Control.LatchedChannels)
        {
            return;
        }

        foreach (var watch in watches.ToArray())
        {
            var belongsToLatch = watch.Phase == WatchPhase.Latched || GetRule(watch).Armed == ArmingCondition.OnceChannelLatched;
            if (latchedChannels.Has(watch.Channel) && !belongsToLatch)
            {
                Release(watch);
            }
        }
    }

    /// <summary>When the next decision is needed if no message comes first.</summary>
    private long FindDueNs()
    {
        var dueNs = VirtualTime.Never;
        var isSharedCounterFree = !IsSharedCounterBusy();
        foreach (var watch in watches)
        {
            dueNs = Math.Min(dueNs, FindDueNs(watch, isSharedCounterFree));
        }

        return dueNs;
    }

    private long FindDueNs(ProtectionWatch watch, bool isSharedCounterFree)
    {
        var rule = GetRule(watch);
        if (IsAsleep(watch, rule))
        {
            return clock.Pwm.NextRiseNs(nowNs);
        }

        if (ProtectionCounters.IsSuspendedByHiccup(before, watch, rule.After))
        {
            return VirtualTime.Never;
        }

        if (watch.Phase == WatchPhase.Waiting && isSharedCounterFree)
        {
            return clock.Pwm.NextRiseNs(nowNs);
        }

        return watch.WhenFull(rule.After, wiring.Device, clock, nowNs);
    }

    private bool IsCountFull(ProtectionWatch watch) =>
        watch.Picoclocks >= watch.LimitPicoclocks(GetRule(watch).After, wiring.Device);

    private bool IsSharedCounterBusy() => FindFirstWatch(HoldsSharedCounter) is not null;
}
