using Twin.Actors.Chips;
using Twin.Actors.Parsing.Documents;

namespace Twin.Actors.Readers.Chips;

/// <summary>Refuses a table of protections that no chip could carry out.</summary>
internal static class ProtectionChecks
{
    public const int MaxChannelComparators = 4;
    public const int MaxOtherComparators = 24;

    /// <param name="table">The file's <c>protections</c>, for the places of errors.</param>
    public static void Check(Chip chip, Mapping table)
    {
        foreach (var rule in chip.Protections)
        {
            var problem = FindTripsProblem(rule)
                ?? FindChannelProblem(rule)
                ?? FindClashOfKeys(rule)
                ?? FindEffectProblem(rule)
                ?? FindMissingPin(rule, chip);
            if (problem is not null)
            {
                throw table.Require(rule.Protection.Wire()).Error(problem);
            }
        }

        CheckComparatorCount(chip, table);
    }

    /// <summary>Every protection watches pins, except one that counts how long PWM is low.</summary>
    private static string? FindTripsProblem(ProtectionRule rule)
    {
        var countsPwmLow = rule.After?.Counted == CountedClocks.WhilePwmLow;
        if (!rule.Trips.IsEmpty)
        {
            return countsPwmLow ? "a protection that counts while-pwm-low has no 'trips'" : null;
        }

        if (!countsPwmLow)
        {
            return "'trips' is missing";
        }

        return rule.Meanwhile == ProtectionEffect.Nothing ? null : "'meanwhile' needs 'trips'";
    }

    /// <summary>What acts on one channel must be able to tell which channel tripped.</summary>
    private static string? FindChannelProblem(ProtectionRule rule)
    {
        var isPerChannel = !rule.Trips.IsEmpty && rule.Trips.All(condition => condition.Any(IsOnChannel));
        if (isPerChannel)
        {
            return null;
        }

        const string NeedsChannel = "needs led-pin or cl-pin in each condition of 'trips'";
        return rule switch
        {
            { Then: ProtectionOutcome.LatchChannel } => $"latch-channel {NeedsChannel}",
            { Armed: ArmingCondition.OnceChannelLatched } => $"once-channel-latched {NeedsChannel}",
            { After.Counted: CountedClocks.Shared } => $"a shared counter {NeedsChannel}",
            _ => null,
        };
    }

    private static string? FindClashOfKeys(ProtectionRule rule)
    {
        if (rule.After is { Mask: not null } delay && delay.Counted != CountedClocks.Shared)
        {
            return "'mask' belongs to a shared counter";
        }

        if (rule.Then == ProtectionOutcome.Sleep && !rule.Trips.IsEmpty)
        {
            return "only PWM wakes a chip, so sleep follows a count while-pwm-low";
        }

        if (rule.Meanwhile == ProtectionEffect.Reset && rule.Then != ProtectionOutcome.Nothing)
        {
            return "a reset clears every latch, so it can have no 'then'";
        }

        return null;
    }

    /// <summary>An effect that undoes its own cause in no time would keep the engine at one moment for ever.</summary>
    private static string? FindEffectProblem(ProtectionRule rule)
    {
        var pins = ListThresholds(rule).Select(threshold => threshold.Pin).ToList();
        var watchesChannel = ListThresholds(rule).Any(IsOnChannel);
        var watchesCurrent = watchesChannel || pins.Contains(SensedPin.CsPin);
        var watchesOnlyCsPin = pins is [SensedPin.CsPin];
        return rule.Meanwhile switch
        {
            ProtectionEffect.Reset or ProtectionEffect.ShutDown when watchesCurrent =>
                "stopping the chip changes this pin at once, so it would stop and start without end; use 'then: latch-all'",
            ProtectionEffect.LedsOff when watchesChannel =>
                "leds-off changes this pin at once, so it would go off and on without end; use 'then: latch-channel'",
            ProtectionEffect.EndPulse when !watchesOnlyCsPin => "end-pulse needs cs-pin alone in 'trips'",
            _ => null,
        };
    }

    /// <summary>A protection can use only pins that the rest of the file gives the chip.</summary>
    private static string? FindMissingPin(ProtectionRule rule, Chip chip)
    {
        bool Watches(SensedPin pin) => ListThresholds(rule).Any(threshold => threshold.Pin == pin);

        if (rule.Flags is { } failPin && !chip.FailPins.ContainsKey(failPin))
        {
            return $"it flags {failPin.Wire()}, which is not among 'fail_pins'";
        }

        if (Watches(SensedPin.ClPin) && chip.Drivers.SetBy != Part.RCl)
        {
            return "cl-pin needs 'set_by: r_cl' under 'drivers'";
        }

        if (Watches(SensedPin.IsetPin) && chip.Drivers.SetBy != Part.RIset)
        {
            return "iset-pin needs 'set_by: r_iset' under 'drivers'";
        }

        return null;
    }

    /// <summary>Thresholds that are the same in every tolerance draw share one comparator.</summary>
    private static void CheckComparatorCount(Chip chip, Mapping table)
    {
        var comparators = chip.Protections.SelectMany(ListThresholds)
            .DistinctBy(one => (one.Pin, one.Above, Identify(one.Level), Identify(one.Hysteresis), Identify(one.Release)))
            .ToList();
        var onChannels = comparators.Count(IsOnChannel);
        var onOtherPins = comparators.Count - onChannels;
        if (onChannels > MaxChannelComparators || onOtherPins > MaxOtherComparators)
        {
            throw table.Error(
                $"a chip has at most {MaxChannelComparators} distinct thresholds on led-pin and cl-pin, "
                + $"and {MaxOtherComparators} on its other pins; share one with 'same_as'");
        }
    }

    private static IEnumerable<Threshold> ListThresholds(ProtectionRule rule) => rule.Trips.SelectMany(condition => condition);

    private static bool IsOnChannel(Threshold threshold) => threshold.Pin is SensedPin.LedPin or SensedPin.ClPin;

    private static DrawIdentity? Identify(Constant? constant)
    {
        if (constant is null)
        {
            return null;
        }

        var isFixed = constant.Min == constant.Max;
        var drawnWith = isFixed ? null : constant.TiedTo ?? constant.Path;
        return new DrawIdentity(constant.Min, constant.Typ, constant.Max, drawnWith);
    }

    /// <summary>Equal for two constants that are the same in every tolerance draw.</summary>
    private sealed record DrawIdentity(double Min, double Typ, double Max, string? DrawnWith);
}
