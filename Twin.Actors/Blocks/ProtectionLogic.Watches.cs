using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <summary>The life of a watch: detected, masked, counted, and latched or released.</summary>
internal sealed partial class ProtectionLogic
{
    /// <summary>Begins and ends the watches of some rules, as their comparators say.</summary>
    private void Follow(Func<ProtectionRule, bool> which, bool armed)
    {
        var (latched, anywhere, watched) = (LatchedChannels(), before.Tripped, 0UL);
        foreach (var tripped in before.ChannelsTripped)
        {
            anywhere |= tripped;
        }

        foreach (var watch in watches)
        {
            watched = watched.With((int)watch.Protection, true);
        }

        foreach (var wired in wiring.Rules)
        {
            var astir = watched.Has((int)wired.Rule.Protection) || wired.Clauses.IsEmpty || wired.Holding(anywhere) != 0;
            var (first, last) = !astir || !which(wired.Rule) ? (0, -1) : wired.PerChannel ? (1, wiring.EnabledChannels) : (0, 0);
            for (var channel = first; channel <= last; channel++)
            {
                var (watch, clause) = (Find(wired.Rule.Protection, channel), armed ? Holding(wired, channel, latched) : null);
                if (watch is null && clause is { } tripped)
                {
                    Begin(wired.Rule, channel, tripped);
                }
                else if (watch is { Phase: not WatchPhase.Latched } && clause is null && !IsAsleep(watch, wired.Rule))
                {
                    Drop(watch);
                }
            }
        }
    }

    private ulong? Holding(WiredRule wired, int channel, ulong latched)
    {
        var armed = wired.Rule.Armed == ArmingCondition.OnceChannelLatched
            ? (latched & before.PulledUp).Has(channel)
            : !latched.Has(channel) && (wired.Rule.Armed == ArmingCondition.FromStart || before.SoftStartEnded);
        if (!armed || wired.Clauses.IsEmpty)
        {
            return armed && clock.Pwm.HighNs < clock.Pwm.PeriodNs ? 0 : null;
        }

        var clause = channel > 0
            ? wired.Holding(before.Tripped | before.ChannelsTripped[channel - 1])
            : wired.Holding(before.Tripped);
        for (var other = 0; channel == 0 && clause == 0 && other < before.ChannelsTripped.Length; other++)
        {
            clause = wired.Holding(before.Tripped | before.ChannelsTripped[other]);
        }

        return clause == 0 ? null : clause;
    }

    private void Begin(ProtectionRule rule, int channel, ulong clause)
    {
        var phase = rule.After is null && rule.Then == ProtectionOutcome.Nothing ? WatchPhase.Active
            : rule.After?.Counted != CountedClocks.Shared ? WatchPhase.Counting
            : SharedCounterBusy() ? WatchPhase.Waiting
            : WatchPhase.Masked;
        watches.Add(new Watch(rule.Protection, channel, phase, nowNs, clause, Traceparent: conditions.Traceparent));
        if (rule.After?.Counted is not (CountedClocks.Shared or CountedClocks.WhilePwmLow))
        {
            Announce(watches.Count - 1);
        }
    }

    private void Announce(int index)
    {
        var watch = watches[index];
        if (!watch.Announced)
        {
            var cause = causes.OfDetection(watch, Rule(watch).After);
            Raise(new Detected(watch.Protection, watch.ChannelOrNone(), cause), watch.Traceparent);
            watches[index] = watch with { Announced = true };
        }
    }

    private void Drop(Watch watch)
    {
        watches.Remove(watch);
        if (watch.Announced)
        {
            Raise(new Released(watch.Protection, watch.ChannelOrNone()), conditions.Traceparent);
        }
    }

    private void Wake(bool mayStayAsleep)
    {
        if (First(IsAsleep) is { } asleep && (!mayStayAsleep || clock.Pwm.IsHigh(nowNs)))
        {
            Drop(asleep);
        }
    }

    /// <summary>
    /// Channels in error within the mask go on the shared counter together. Later ones wait for a rising edge after it.
    /// </summary>
    private void ShareCounter()
    {
        var rises = clock.Pwm.IsHigh(nowNs) && !before.PwmWasHigh && !SharedCounterBusy();
        if (!rises && !watches.Exists(watch => watch.Phase == WatchPhase.Masked))
        {
            return;
        }

        var passed = watches.Max(watch => (long?)(watch.Phase == WatchPhase.Masked ? watch.Picoclocks : 0)) ?? 0;
        for (var i = 0; i < watches.Count; i++)
        {
            if (watches[i].Phase is WatchPhase.Masked or WatchPhase.Waiting)
            {
                watches[i] = watches[i] with { Phase = WatchPhase.Masked, Picoclocks = clock.Pwm.IsHigh(nowNs) ? passed : 0 };
                if (clock.Pwm.IsHigh(nowNs) && IsFull(watches[i]))
                {
                    watches[i] = watches[i] with { Phase = WatchPhase.Counting, Picoclocks = 0, SinceNs = nowNs };
                    Announce(i);
                }
            }
        }
    }

    private void EndCounts()
    {
        for (var i = 0; i < watches.Count; i++)
        {
            var rule = Rule(watches[i]);
            if (watches[i].UnbrokenLevel(rule.After) == false && clock.Pwm.IsHigh(nowNs))
            {
                watches[i] = watches[i] with { Picoclocks = 0, Traceparent = conditions.Traceparent };
            }
            else if (watches[i].Phase == WatchPhase.Counting && IsFull(watches[i])
                && !(rule.Then == ProtectionOutcome.LatchChannel && LatchedChannels().Has(watches[i].Channel)))
            {
                Announce(i);
                watches[i] = watches[i] with { Phase = rule.Latches ? WatchPhase.Latched : WatchPhase.Active, Picoclocks = 0 };
                traceparent = watches[i].Traceparent;
                if (rule.Latches)
                {
                    AnnounceLatch(watches[i]);
                }
            }
        }

        // A channel latches for one reason: its other counts end with it.
        var latched = LatchedChannels();
        foreach (var watch in latched == before.Control.LatchedChannels ? [] : watches.ToArray())
        {
            if (latched.Has(watch.Channel) && watch.Phase != WatchPhase.Latched && Rule(watch).Armed != ArmingCondition.OnceChannelLatched)
            {
                Drop(watch);
            }
        }
    }

    private void AnnounceLatch(Watch watch)
    {
        var cause = causes.OfLatch(watch, Rule(watch).After);
        Raise(new Latched(watch.Protection, LatchedChannel(watch), cause), watch.Traceparent);
        if (wiring.Chip.FailPins.IsEmpty)
        {
            Raise(new FailChanged(null, Asserted: true, watch.Protection, LatchedChannel(watch)), watch.Traceparent);
        }
    }

    private long DueNs()
    {
        var (dueNs, counterFree) = (VirtualTime.Never, !SharedCounterBusy());
        foreach (var watch in watches)
        {
            dueNs = Math.Min(dueNs, IsAsleep(watch, Rule(watch)) ? clock.Pwm.NextRise(nowNs)
                : ProtectionCounters.Suspended(before, wiring, watch) ? VirtualTime.Never
                : watch.Phase == WatchPhase.Waiting && counterFree ? clock.Pwm.NextRise(nowNs)
                : watch.FullNs(Rule(watch).After, wiring.Device, clock, nowNs));
        }

        return dueNs;
    }

    private bool IsFull(Watch watch) => watch.Picoclocks >= watch.Limit(Rule(watch).After, wiring.Device);

    private bool SharedCounterBusy() =>
        First((watch, rule) => watch.Phase == WatchPhase.Counting && rule.After?.Counted == CountedClocks.Shared) is not null;

    private Watch? Find(Protection protection, int channel)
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
