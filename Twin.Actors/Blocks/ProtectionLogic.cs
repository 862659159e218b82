using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <summary>
/// One decision of the protection logic, at one instant: from the comparators and the counts to the latches, the FAIL pins and
/// the mode. The rules are the rows of the chip's table of protections (Table 2 in BD81A74's datasheet).
/// </summary>
/// <param name="before">The state going in, with the comparators and the counts already up to date.</param>
internal sealed partial class ProtectionLogic(
    Wiring wiring,
    CauseWriter causes,
    Conditions conditions,
    Clock clock,
    long nowNs,
    ProtectionsState before,
    List<BlockMessage> outbox)
{
    private readonly List<ProtectionWatch> watches = CopyWithRoom(before.Watches);

    /// <summary>The trace of the last protection to finish its count, which the mode's event joins.</summary>
    private string? modeTraceparent = conditions.Traceparent;

    /// <summary>Raises the events of this instant in their order, and returns the new state.</summary>
    public ProtectionsState Decide()
    {
        // 1. EN and UVLO. Either one resets the chip.
        UpdateWatches(RuleTier.Reset, isArmed: conditions.En);
        var isPowered = conditions.En && !IsInEffect(ProtectionEffect.Reset);
        if (!isPowered)
        {
            ClearLatches();
        }

        // 2. TSD and sleep, which stop the chip and keep its latches.
        UpdateWatches(RuleTier.ShutDown, isArmed: isPowered);
        WakeIfDue(mayStayAsleep: isPowered && !IsInEffect(ProtectionEffect.ShutDown));

        // 3. The protections of a running chip. Those that need no count are flagged before any latch.
        UpdateWatches(RuleTier.Running, isArmed: isPowered && FindHaltedMode() is null);
        UpdateFailPins(isPowered);

        // 4. Masks and counts that are full.
        UpdateSharedCounter();
        FinishCounts();
        UpdateFailPins(isPowered);

        // 5. If the chip has just latched off or fallen asleep, its other protections stop.
        var haltedMode = isPowered ? FindHaltedMode() : FindUnpoweredMode();
        if (haltedMode is not null)
        {
            UpdateWatches(RuleTier.Running, isArmed: false);
            UpdateFailPins(isPowered);
        }

        // 6. What follows for the rest of the chip.
        var mode = UpdateMode(haltedMode);
        var control = UpdateControl(haltedMode);
        return before with
        {
            Mode = mode,
            Control = control,
            PulledUp = before.PulledUp & control.LatchedChannels,
            SoftStartEnded = before.SoftStartEnded && haltedMode is null,
            Watches = [.. watches],
            AssertedPins = assertedPins,
            DueNs = FindDueNs(),
        };
    }

    /// <summary>Most decisions begin a watch or end one.</summary>
    private static List<ProtectionWatch> CopyWithRoom(ImmutableArray<ProtectionWatch> watches)
    {
        var copy = new List<ProtectionWatch>(watches.Length + 1);
        copy.AddRange(watches.AsSpan());
        return copy;
    }

    private static bool IsAsleep(ProtectionWatch watch, ProtectionRule rule) =>
        watch.Phase == WatchPhase.Active && rule.Then == ProtectionOutcome.Sleep;

    private static bool HasLatchedAll(ProtectionWatch watch, ProtectionRule rule) =>
        watch.Phase == WatchPhase.Latched && rule.Then == ProtectionOutcome.LatchAll;

    private Mode UpdateMode(Mode? haltedMode)
    {
        var activeMode = before.SoftStartEnded ? Mode.Running : Mode.Starting;
        var mode = haltedMode ?? activeMode;
        if (mode != before.Mode)
        {
            Raise(new ModeChanged(mode), modeTraceparent);
        }

        return mode;
    }

    private Control UpdateControl(Mode? haltedMode)
    {
        // While VREG runs down, the LEDs stay on to discharge VOUT (BD9421, Figure 14).
        var areDriversPowered = haltedMode is null or Mode.Stopping;
        var control = new Control(
            Active: haltedMode is null,
            LedsOn: areDriversPowered && !IsInEffect(ProtectionEffect.LedsOff),
            StopSwitching: MustTellConverter(ProtectionEffect.StopSwitching),
            DischargeSs: MustTellConverter(ProtectionEffect.DischargeSs),
            LatchedChannels: FindLatchedChannels());
        if (control == before.Control)
        {
            return before.Control;
        }

        outbox.Add(new ControlChanged(control));
        return control;
    }

    /// <summary>Why a powered chip is not running, or null if it is.</summary>
    private Mode? FindHaltedMode()
    {
        if (IsLatchedOff())
        {
            return Mode.Latched;
        }

        if (IsInEffect(ProtectionEffect.ShutDown))
        {
            return Mode.ThermalShutdown;
        }

        return FindFirstWatch(IsAsleep) is null ? null : Mode.Sleeping;
    }

    private bool IsLatchedOff()
    {
        if (FindFirstWatch(HasLatchedAll) is not null)
        {
            return true;
        }

        return wiring.Chip.Drivers.StopsWhenAllLatched && ulong.PopCount(FindLatchedChannels()) == (ulong)wiring.EnabledChannels;
    }

    private Mode FindUnpoweredMode()
    {
        if (conditions.En)
        {
            return Mode.Lockout;
        }

        return IsVregRunningDown() ? Mode.Stopping : Mode.Off;
    }

    /// <summary>With EN low, a regulator that runs down slowly keeps the chip going until UVLO.</summary>
    private bool IsVregRunningDown()
    {
        var runsDownSlowly = wiring.Chip.Regulator.DischargeResistance is not null;
        var wasPowered = before.Mode is not (Mode.Off or Mode.Lockout);
        return runsDownSlowly && wasPowered && !IsUvloTripped();
    }

    /// <summary>Reads the comparators, since UVLO has no watch while EN is low.</summary>
    private bool IsUvloTripped() =>
        wiring.Rules.Any(wired => wired.Rule.Meanwhile == ProtectionEffect.Reset && wired.IsTripped(before.Tripped));

    private bool IsInEffect(ProtectionEffect effect)
    {
        foreach (var watch in watches)
        {
            if (GetRule(watch).Meanwhile == effect)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether a protection has an effect that the converter does not apply by itself.</summary>
    private bool MustTellConverter(ProtectionEffect effect)
    {
        foreach (var watch in watches)
        {
            var wired = wiring.GetRule(watch.Protection);
            if (wired.Rule.Meanwhile == effect && !wired.IsAppliedByConverter)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>A bit for each channel that is latched off.</summary>
    private ulong FindLatchedChannels()
    {
        var latched = 0UL;
        foreach (var watch in watches)
        {
            if (watch.Phase == WatchPhase.Latched && GetRule(watch).Then == ProtectionOutcome.LatchChannel)
            {
                latched = latched.With(watch.Channel, set: true);
            }
        }

        return latched;
    }

    /// <summary>The test is handed the rule so that it can be a static method, which allocates nothing.</summary>
    private ProtectionWatch? FindFirstWatch(Func<ProtectionWatch, ProtectionRule, bool> test)
    {
        foreach (var watch in watches)
        {
            if (test(watch, GetRule(watch)))
            {
                return watch;
            }
        }

        return null;
    }

    private ProtectionRule GetRule(ProtectionWatch watch) => wiring.GetRule(watch.Protection).Rule;

    private void Raise(UnitEvent unitEvent, string? traceparent)
    {
        var traced = traceparent is null ? unitEvent : unitEvent with { Traceparent = traceparent };
        outbox.Add(new EventRaised(traced));
    }
}
