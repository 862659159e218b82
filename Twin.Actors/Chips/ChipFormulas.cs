namespace Twin.Actors.Chips;

/// <summary>The datasheets' setting formulas, shared by the blocks and the design check.</summary>
internal static class ChipFormulas
{
    public static double FoscHertz(this Chip chip, double rRtOhms, Variation variation) =>
        variation.Of(chip.Oscillator.Gain) / rRtOhms * Alpha(chip.Oscillator.Alpha, rRtOhms);

    public static double? DimmingVolts(this Inputs inputs) => inputs.Vdac ?? inputs.Vref;

    public static double LedAmperes(this Chip chip, double settingOhms, double? dimmingVolts, Variation variation)
    {
        var reference = chip.Drivers.Reference is { } inner ? variation.Of(inner) : double.PositiveInfinity;
        return variation.Of(chip.Drivers.Gain) * Math.Min(reference, dimmingVolts ?? reference) / settingOhms;
    }

    /// <summary>Where the loop holds the lowest pin.</summary>
    public static double RegulationVolts(this Chip chip, double? dimmingVolts, Variation variation) =>
        variation.Of(chip.Drivers.Regulation) * (chip.Drivers.RegulationAt is { } at ? (dimmingVolts ?? at.Typ) / at.Typ : 1);

    public static double TripLevel(this Threshold threshold, Variation variation) =>
        threshold.Level is { } level ? variation.Of(level) : Tidy(threshold.ReleaseLevel(variation) + threshold.Gap(variation));

    public static double ReleaseLevel(this Threshold threshold, Variation variation) =>
        threshold.Release is { } release
            ? variation.Of(release)
            : Tidy(threshold.TripLevel(variation) - threshold.Gap(variation));

    /// <summary>The first threshold that a protection has on a pin.</summary>
    public static Threshold? ThresholdOf(this Chip chip, Protection protection, SensedPin pin) =>
        chip.RuleOf(protection)?.Trips.SelectMany(all => all).FirstOrDefault(threshold => threshold.Pin == pin);

    public static ProtectionRule? RuleOf(this Chip chip, Protection protection) =>
        chip.Protections.FirstOrDefault(rule => rule.Protection == protection);

    private static double Gap(this Threshold threshold, Variation variation) =>
        (threshold.Hysteresis is { } hysteresis ? variation.Of(hysteresis) : 0) * (threshold.Above ? 1 : -1);

    // So that 7.5 V less 0.3 V is the 7.2 V that a user types.
    private static double Tidy(double level) => Math.Round(level, 9);

    private static double Alpha(ImmutableArray<AlphaPoint> table, double ohms)
    {
        for (var i = 0; i < table.Length; i++)
        {
            var (low, high) = (table[Math.Max(i - 1, 0)], table[i]);
            if (ohms <= high.RRtOhms)
            {
                return i == 0
                    ? high.Factor.Typ
                    : double.Lerp(low.Factor.Typ, high.Factor.Typ, (ohms - low.RRtOhms) / (high.RRtOhms - low.RRtOhms));
            }
        }

        return table.IsEmpty ? 1 : table[^1].Factor.Typ;
    }
}
