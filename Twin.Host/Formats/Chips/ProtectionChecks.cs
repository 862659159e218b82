using Twin.Actors.Chips;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Formats.Chips;

/// <summary>Refuses a table of protections that no chip could carry out.</summary>
internal static class ProtectionChecks
{
    public const int MaxChannelComparators = 4;
    public const int MaxOtherComparators = 24;

    public static void Check(Chip chip, Mapping table)
    {
        foreach (var rule in chip.Protections)
        {
            if (Problem(chip, rule) is { } problem)
            {
                throw table.Need(rule.Protection.Wire()).Error(problem);
            }
        }

        var comparators = chip.Protections.SelectMany(rule => rule.Trips).SelectMany(all => all)
            .DistinctBy(one => (one.Pin, one.Above, Identity(one.Level), Identity(one.Hysteresis), Identity(one.Release)))
            .ToLookup(OnChannel);
        if (comparators[true].Count() > MaxChannelComparators || comparators[false].Count() > MaxOtherComparators)
        {
            throw table.Error(
                $"a chip has at most {MaxChannelComparators} distinct thresholds on led-pin and cl-pin, "
                + $"and {MaxOtherComparators} on its other pins; share one with 'same_as'");
        }
    }

    private static string? Problem(Chip chip, ProtectionRule rule)
    {
        var pins = rule.Trips.SelectMany(all => all).Select(threshold => threshold.Pin).ToList();
        var ofChannel = !rule.Trips.IsEmpty && rule.Trips.All(all => all.Any(OnChannel));
        const string NeedsChannel = "needs led-pin or cl-pin in each condition of 'trips'";
        return rule switch
        {
            { After.Counted: CountedClocks.WhilePwmLow, Trips.IsEmpty: false } =>
                "a protection that counts while-pwm-low has no 'trips'",
            { Trips.IsEmpty: true } and not { After.Counted: CountedClocks.WhilePwmLow } => "'trips' is missing",
            { Trips.IsEmpty: true, Meanwhile: not ProtectionEffect.Nothing } => "'meanwhile' needs 'trips'",
            { Then: ProtectionOutcome.LatchChannel } when !ofChannel => $"latch-channel {NeedsChannel}",
            { Armed: ArmingCondition.OnceChannelLatched } when !ofChannel => $"once-channel-latched {NeedsChannel}",
            { After.Counted: CountedClocks.Shared } when !ofChannel => $"a shared counter {NeedsChannel}",
            { After: { Mask: not null, Counted: not CountedClocks.Shared } } => "'mask' belongs to a shared counter",
            { Then: ProtectionOutcome.Sleep, Trips.IsEmpty: false } => "only PWM wakes a chip, so sleep follows a count while-pwm-low",
            { Meanwhile: ProtectionEffect.Reset, Then: not ProtectionOutcome.Nothing } => "a reset clears every latch, so it can have no 'then'",
            { Meanwhile: ProtectionEffect.Reset or ProtectionEffect.ShutDown } when pins.Exists(pin => pin is SensedPin.LedPin or SensedPin.ClPin or SensedPin.CsPin) =>
                "stopping the chip changes this pin at once, so it would stop and start without end; use 'then: latch-all'",
            { Meanwhile: ProtectionEffect.LedsOff } when pins.Exists(pin => pin is SensedPin.LedPin or SensedPin.ClPin) =>
                "leds-off changes this pin at once, so it would go off and on without end; use 'then: latch-channel'",
            { Meanwhile: ProtectionEffect.EndPulse } when pins is not [SensedPin.CsPin] => "end-pulse needs cs-pin alone in 'trips'",
            { Flags: { } pin } when !chip.FailPins.ContainsKey(pin) => $"it flags {pin.Wire()}, which is not among 'fail_pins'",
            _ when pins.Contains(SensedPin.ClPin) && chip.Drivers.SetBy != Part.RCl => "cl-pin needs 'set_by: r_cl' under 'drivers'",
            _ when pins.Contains(SensedPin.IsetPin) && chip.Drivers.SetBy != Part.RIset =>
                "iset-pin needs 'set_by: r_iset' under 'drivers'",
            _ => null,
        };
    }

    private static bool OnChannel(Threshold threshold) => threshold.Pin is SensedPin.LedPin or SensedPin.ClPin;

    /// <summary>Equal for two constants that are the same in every tolerance draw.</summary>
    private static (double, double, double, string?)? Identity(Constant? constant) => constant is null
        ? null
        : (constant.Min, constant.Typ, constant.Max, constant.Min == constant.Max ? null : constant.TiedTo ?? constant.Path);
}
