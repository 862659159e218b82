namespace Twin.Actors.Chips;

/// <summary>The datasheets' setting formulas, shared by the blocks and the design check.</summary>
internal static class ChipFormulas
{
    /// <summary>Derived levels are rounded, so that 7.5 V less 0.3 V is exactly the 7.2 V that a user types.</summary>
    private const int LevelDecimals = 9;

    /// <summary>fosc = gain / r_rt x alpha.</summary>
    public static double FoscHertz(this Chip chip, double rRtOhms, Variation variation) =>
        variation.GetValue(chip.Oscillator.Gain) / rRtOhms * InterpolateAlpha(chip.Oscillator.Alpha, rRtOhms);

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

        return Math.Round(threshold.TripLevel(variation) - threshold.SignedHysteresis(variation), LevelDecimals);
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

    /// <summary>Linear between the table's points, and flat beyond its ends.</summary>
    private static double InterpolateAlpha(ImmutableArray<AlphaPoint> table, double rRtOhms)
    {
        if (table.IsEmpty)
        {
            return 1;
        }

        if (rRtOhms <= table[0].RRtOhms)
        {
            return table[0].Factor.Typ;
        }

        for (var index = 1; index < table.Length; index++)
        {
            var low = table[index - 1];
            var high = table[index];
            if (rRtOhms <= high.RRtOhms)
            {
                var fraction = (rRtOhms - low.RRtOhms) / (high.RRtOhms - low.RRtOhms);
                return double.Lerp(low.Factor.Typ, high.Factor.Typ, fraction);
            }
        }

        return table[^1].Factor.Typ;
    }
}
