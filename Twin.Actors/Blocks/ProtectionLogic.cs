using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <summary>One decision of the protection logic: from the comparators and the counts to latches, pins and the mode.</summary>
internal sealed partial class ProtectionLogic(
    Wiring wiring, Causes causes, Conditions conditions, Clock clock, long nowNs, ProtectionsState before, List<BlockMessage> say)
{
    private readonly List<Watch> watches = [.. before.Watches];
    private ImmutableArray<FailChanged> asserted = before.Asserted;

    // The trace of the last protection to act, which the mode's event joins.
    private string? traceparent = conditions.Traceparent;

    public ProtectionsState Decide()
    {
        Follow(rule => rule.Meanwhile == ProtectionEffect.Reset, armed: conditions.En);
        var powered = conditions.En && !Acts(ProtectionEffect.Reset);
        if (!powered)
        {
            ClearLatches();
        }

        Follow(rule => rule.Meanwhile == ProtectionEffect.ShutDown, powered);
        Wake(powered && !Acts(ProtectionEffect.ShutDown));
        Follow(NeedsTheChipActive, powered && Halt() is null);
        FlagPins(powered);
        ShareCounter();
        EndCounts();

        // What has just latched or fallen asleep stops the rest.
        var halt = powered ? Halt() : conditions.En ? Mode.Lockout : RunsDown() ? Mode.Stopping : Mode.Off;
        FlagPins(powered);
        if (halt is not null)
        {
            Follow(NeedsTheChipActive, armed: false);
            FlagPins(powered);
        }

        var mode = halt ?? (before.SoftStartEnded ? Mode.Running : Mode.Starting);
        if (mode != before.Mode)
        {
            Raise(new ModeChanged(mode), traceparent);
        }

        var control = new Control(
            Active: halt is null,
            LedsOn: halt is null or Mode.Stopping && !Acts(ProtectionEffect.LedsOff),
            StopSwitching: Acts(ProtectionEffect.StopSwitching, offRailOnly: true),
            DischargeSs: Acts(ProtectionEffect.DischargeSs, offRailOnly: true),
            LatchedChannels());
        if (control != before.Control)
        {
            say.Add(new ControlChanged(control));
        }

        return before with
        {
            Mode = mode,
            Control = control == before.Control ? before.Control : control,
            PulledUp = before.PulledUp & control.LatchedChannels,
            SoftStartEnded = before.SoftStartEnded && halt is null,
            Watches = [.. watches],
            Asserted = asserted,
            DueNs = DueNs(),
        };
    }

    private static bool NeedsTheChipActive(ProtectionRule rule) => rule.Meanwhile is not (ProtectionEffect.Reset or ProtectionEffect.ShutDown);

    private Mode? Halt()
    {
        var latched = First((watch, rule) => watch.Phase == WatchPhase.Latched && rule.Then == ProtectionOutcome.LatchAll) is not null
            || (wiring.Chip.Drivers.StopsWhenAllLatched && ulong.PopCount(LatchedChannels()) == (ulong)wiring.EnabledChannels);
        return latched ? Mode.Latched
            : Acts(ProtectionEffect.ShutDown) ? Mode.ThermalShutdown
            : First(IsAsleep) is not null ? Mode.Sleeping
            : null;
    }

    /// <summary>With EN low, a regulator that runs down keeps the chip going until UVLO.</summary>
    private bool RunsDown() =>
        wiring.Chip.Regulator.DischargeResistance is not null && before.Mode is not (Mode.Off or Mode.Lockout)
        && !wiring.Rules.Any(wired => wired.Rule.Meanwhile == ProtectionEffect.Reset && wired.Holding(before.Tripped) != 0);

    private static bool IsAsleep(Watch watch, ProtectionRule rule) =>
        watch.Phase == WatchPhase.Active && rule.Then == ProtectionOutcome.Sleep;

    private static bool Flags(Watch watch, ProtectionRule rule, FailPin pin) =>
        rule.Flags == pin && watch.Phase == (rule.Latches ? WatchPhase.Latched : WatchPhase.Active);

    private bool Acts(ProtectionEffect effect, bool offRailOnly = false)
    {
        foreach (var watch in watches)
        {
            if (wiring.RuleOf(watch.Protection) is var wired && wired.Rule.Meanwhile == effect && !(offRailOnly && wired.OnRail))
            {
                return true;
            }
        }

        return false;
    }

    private ulong LatchedChannels()
    {
        var latched = 0UL;
        foreach (var watch in watches)
        {
            latched |= watch.Phase == WatchPhase.Latched && Rule(watch).Then == ProtectionOutcome.LatchChannel ? 1UL << watch.Channel : 0;
        }

        return latched;
    }

    private void ClearLatches()
    {
        foreach (var watch in watches.FindAll(watch => watch.Phase == WatchPhase.Latched))
        {
            Drop(watch);
            if (wiring.Chip.FailPins.IsEmpty)
            {
                Raise(new FailChanged(null, Asserted: false, watch.Protection, LatchedChannel(watch)), conditions.Traceparent);
            }
        }
    }

    private void FlagPins(bool powered)
    {
        FlagPin(FailPin.Fail1, First((watch, rule) => Flags(watch, rule, FailPin.Fail1)), powered);
        FlagPin(FailPin.Fail2, First((watch, rule) => Flags(watch, rule, FailPin.Fail2)), powered);
    }

    private void FlagPin(FailPin pin, Watch? cause, bool powered)
    {
        FailChanged? was = null;
        foreach (var change in asserted)
        {
            was = change.Pin == pin ? change : was;
        }

        if (was is null && cause is not null && wiring.Chip.FailPins.ContainsKey(pin))
        {
            asserted = asserted.Add(new FailChanged(pin, Asserted: true, cause.Protection, LatchedChannel(cause)));
            Raise(asserted[^1], cause.Traceparent);
        }
        else if (was is not null && cause is null && (!powered || wiring.Chip.FailPins[pin] == FailLogic.Follows))
        {
            asserted = asserted.Remove(was);
            Raise(was with { Asserted = false }, conditions.Traceparent);
        }
    }

    private int? LatchedChannel(Watch watch) => Rule(watch).Then == ProtectionOutcome.LatchAll ? null : watch.ChannelOrNone();

    private void Raise(UnitEvent happening, string? trace) =>
        say.Add(new Happened(trace is null ? happening : happening with { Traceparent = trace }));

    private ProtectionRule Rule(Watch watch) => wiring.RuleOf(watch.Protection).Rule;

    // Given the rule, a test captures nothing, so a fleet's many decisions make no garbage for it.
    private Watch? First(Func<Watch, ProtectionRule, bool> test)
    {
        foreach (var watch in watches)
        {
            if (test(watch, Rule(watch)))
            {
                return watch;
            }
        }

        return null;
    }
}
