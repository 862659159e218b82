using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <summary>How a watch begins when its comparators trip, and is released when they let go.</summary>
internal sealed partial class ProtectionLogic
{
    /// <summary>The clause of a rule that reads no comparator.</summary>
    private const ulong NoComparators = 0;

    /// <summary>The comparators that are tripped on the chip or on any channel.</summary>
    private readonly ulong trippedAnywhere = FindTrippedAnywhere(before);

    private static ulong FindTrippedAnywhere(ProtectionsState state)
    {
        var tripped = state.Tripped;
        foreach (var channelTripped in state.ChannelsTripped)
        {
            tripped |= channelTripped;
        }

        return tripped;
    }

    /// <summary>Begins and releases the watches of one tier. If it is not armed, none of its conditions holds.</summary>
    private void UpdateWatches(RuleTier tier, bool isArmed)
    {
        var watchedProtections = FindWatchedProtections();
        ulong? latchedChannels = null;
        foreach (var wired in wiring.GetRules(tier))
        {
            // Most rules are neither tripped nor watched, and need no look at each channel.
            var mayBegin = wired.Clauses.IsEmpty || wired.IsTripped(trippedAnywhere);
            var mayEnd = watchedProtections.Has((int)wired.Rule.Protection);
            if (!mayBegin && !mayEnd)
            {
                continue;
            }

            latchedChannels ??= FindLatchedChannels();
            if (!wired.IsPerChannel)
            {
                UpdateWatch(wired, ProtectionWatch.WholeChip, isArmed, latchedChannels.Value);
                continue;
            }

            for (var channel = 1; channel <= wiring.EnabledChannels; channel++)
            {
                UpdateWatch(wired, channel, isArmed, latchedChannels.Value);
            }
        }
    }

    private void UpdateWatch(WiredRule wired, int channel, bool isTierArmed, ulong latchedChannels)
    {
        var isArmed = isTierArmed && IsRuleArmed(wired.Rule, channel, latchedChannels);
        var trippedClause = isArmed ? FindTrippedClause(wired, channel) : null;
        var watch = FindWatch(wired.Rule.Protection, channel);
        if (watch is null)
        {
            if (trippedClause is { } clause)
            {
                BeginWatch(wired.Rule, channel, clause);
            }

            return;
        }

        var outlastsItsCondition = watch.Phase == WatchPhase.Latched || IsAsleep(watch, wired.Rule);
        if (trippedClause is null && !outlastsItsCondition)
        {
            Release(watch);
        }
    }

    private bool IsRuleArmed(ProtectionRule rule, int channel, ulong latchedChannels)
    {
        var isLatched = latchedChannels.Has(channel);
        return rule.Armed switch
        {
            ArmingCondition.OnceChannelLatched => isLatched && before.PulledUp.Has(channel),
            ArmingCondition.FromStart => !isLatched,
            _ => !isLatched && before.SoftStartEnded,
        };
    }

    /// <summary>The comparators by which a rule's condition holds, or null if it does not hold.</summary>
    private ulong? FindTrippedClause(WiredRule wired, int channel)
    {
        if (wired.Clauses.IsEmpty)
        {
            // The rule that counts PWM low is watched for as long as the waveform has a low part.
            return clock.Pwm.IsEverLow ? NoComparators : null;
        }

        if (channel != ProtectionWatch.WholeChip)
        {
            return wired.FindTrippedClause(before.Tripped | before.ChannelsTripped[channel - 1]);
        }

        if (wired.FindTrippedClause(before.Tripped) is { } chipClause)
        {
            return chipClause;
        }

        // A rule of the whole chip, such as SCP, can also be tripped by the pin of any one channel.
        foreach (var channelTripped in before.ChannelsTripped)
        {
            if (wired.FindTrippedClause(before.Tripped | channelTripped) is { } channelClause)
            {
                return channelClause;
            }
        }

        return null;
    }

    private void BeginWatch(ProtectionRule rule, int channel, ulong clause)
    {
        var phase = ChooseFirstPhase(rule);
        watches.Add(new ProtectionWatch(rule.Protection, channel, phase, nowNs, clause, Traceparent: conditions.Traceparent));

        // A masked error is detected only once it outlasts the mask, and a low PWM only once its count is full.
        var isDetectedLater = rule.After?.Counted is CountedClocks.Shared or CountedClocks.WhilePwmLow;
        if (!isDetectedLater)
        {
            AnnounceDetection(watches.Count - 1);
        }
    }

    private WatchPhase ChooseFirstPhase(ProtectionRule rule)
    {
        if (rule.After is null && rule.Then == ProtectionOutcome.Nothing)
        {
            return WatchPhase.Active;
        }

        if (rule.After?.Counted != CountedClocks.Shared)
        {
            return WatchPhase.Counting;
        }

        return IsSharedCounterBusy() ? WatchPhase.Waiting : WatchPhase.Masked;
    }

    /// <summary>Raises a watch's <c>detected</c> event, unless it has had one.</summary>
    private void AnnounceDetection(int index)
    {
        var watch = watches[index];
        if (watch.Announced)
        {
            return;
        }

        var cause = causes.DescribeDetection(watch, GetRule(watch).After);
        Raise(new Detected(watch.Protection, watch.ChannelOrNull(), cause), watch.Traceparent);
        watches[index] = watch with { Announced = true };
    }

    private void Release(ProtectionWatch watch)
    {
        watches.Remove(watch);
        if (watch.Announced)
        {
            Raise(new Released(watch.Protection, watch.ChannelOrNull()), conditions.Traceparent);
        }
    }

    /// <summary>Ends sleep when PWM is high again, or when something else has stopped the chip.</summary>
    private void WakeIfDue(bool mayStayAsleep)
    {
        if (FindFirstWatch(IsAsleep) is not { } sleep)
        {
            return;
        }

        if (!mayStayAsleep || clock.Pwm.IsHigh(nowNs))
        {
            Release(sleep);
        }
    }

    private void ClearLatches()
    {
        foreach (var watch in watches.FindAll(watch => watch.Phase == WatchPhase.Latched))
        {
            Release(watch);
            RaiseFailIfPinless(watch, asserted: false, conditions.Traceparent);
        }
    }

    /// <summary>A bit for each <see cref="Protection"/> that has a watch.</summary>
    private ulong FindWatchedProtections()
    {
        var watched = 0UL;
        foreach (var watch in watches)
        {
            watched = watched.With((int)watch.Protection, set: true);
        }

        return watched;
    }

    private ProtectionWatch? FindWatch(Protection protection, int channel)
    {
        foreach (var watch in watches)
        {
            if (watch.Protection == protection && watch.Channel == channel)
            {
                return watch;
            }
        }

        return null;
    }
}
