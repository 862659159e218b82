namespace Twin.Actors.Chips;

/// <summary>The datasheets' setting formulas, shared by the blocks and the design check.</summary>
internal static class ChipFormulas
{
    /// <summary>Derived levels are rounded, so that 7.5 V less 0.3 V is exactly the 7.2 V that a user types.</summary>
    private const int LevelDecimals = 9;

    /// <summary>The analog dimming input, whichever pin the chip has for it.</summary>
    public static double? DimmingVolts(this Inputs inputs) => inputs.Vdac ?? inputs.Vref;

    /// <summary>LED current = gain x min(reference, dimming input) / the setting resistor.</summary>
    public static double LedAmperes(this Chip chip, double settingOhms, double? dimmingVolts, Variation variation)
    {
        var referenceVolts = chip.Drivers.Reference is { } reference ? variation.GetValue(reference) : double.PositiveInfinity;
        var settingVolts = Math.Min(referenceVolts, dimmingVolts ?? referenceVolts);
        return variation.GetValue(chip.Drivers.Gain) * settingVolts / settingOhms;
    }

    /// <summary>The voltage at which the converter holds the lowest LED pin.</summary>
    public static double RegulationVolts(this Chip chip, double? dimmingVolts, Variation variation)
    {
        var specifiedVolts = variation.GetValue(chip.Drivers.Regulation);
        if (chip.Drivers.RegulationAt is not { } specifiedAt)
        {
            return specifiedVolts;
        }

        var dimmingRatio = (dimmingVolts ?? specifiedAt.Typ) / specifiedAt.Typ;
        return specifiedVolts * dimmingRatio;
    }

    /// <summary>Where the comparator trips: as given, or else the release level moved by the hysteresis.</summary>
    public static double TripLevel(this Threshold threshold, Variation variation)
    {
        if (threshold.Level is { } level)
        {
            return variation.GetValue(level);
        }

        return Math.Round(threshold.ReleaseLevel(variation) + threshold.SignedHysteresis(variation), LevelDecimals);
    }

    /// <summary>Where the comparator releases: as given, or else the trip level moved by the hysteresis.</summary>
    public static double ReleaseLevel(this Threshold threshold, Variation variation)
    {
        if (threshold.Release is { } release)
        {
            return variation.GetValue(release);
        }

        var volts = Math.Round(threshold.TripLevel(variation) - threshold.SignedHysteresis(variation), LevelDecimals);
        if (threshold.ReleasedBy is not { } furthest)
        {
            return volts;
        }

        return threshold.Above ? Math.Max(volts, furthest.Typ) : Math.Min(volts, furthest.Typ);
    }

    /// <summary>The first threshold that a protection has on a pin, if it has any.</summary>
    public static Threshold? FindThreshold(this Chip chip, Protection protection, SensedPin pin) =>
        chip.FindRule(protection)?.AllThresholds().FirstOrDefault(threshold => threshold.Pin == pin);

    /// <summary>Null if the chip lacks the protection.</summary>
    public static ProtectionRule? FindRule(this Chip chip, Protection protection) =>
        chip.Protections.FirstOrDefault(rule => rule.Protection == protection);

    /// <summary>The trip level less the release level. It is negative for a comparator that trips on a falling pin.</summary>
    private static double SignedHysteresis(this Threshold threshold, Variation variation)
    {
        var width = threshold.Hysteresis is { } hysteresis ? variation.GetValue(hysteresis) : 0;
        return threshold.Above ? width : -width;
    }
}
