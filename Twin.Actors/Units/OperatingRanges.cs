using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Units;

/// <summary>A rule that stays broken for as long as the conditions stay as they are.</summary>
/// <param name="Key">What tells it from the others: the rule's name, or the part's for <c>part-range</c>.</param>
internal readonly record struct RangeViolation(string Key, RuleBroken Warning);

/// <summary>Compares a unit's inputs and parts with the datasheet's recommended operating conditions.</summary>
internal sealed class OperatingRanges
{
    private readonly BoardModel model;
    private readonly Conditions conditions;
    private readonly List<RangeViolation> violations = [];

    private OperatingRanges(BoardModel model, Conditions conditions)
    {
        this.model = model;
        this.conditions = conditions;
    }

    private Chip Chip => model.Chip;

    private OperatingSpec Operating => Chip.Operating;

    /// <summary>All that is out of range, in the order in which it is reported.</summary>
    public static List<RangeViolation> FindViolations(BoardModel model, Conditions conditions)
    {
        var ranges = new OperatingRanges(model, conditions);
        ranges.CheckInputs();
        ranges.CheckParts();
        ranges.violations.AddRange(StageHazards.Find(model, conditions));
        return ranges.violations;
    }

    private void CheckInputs()
    {
        var rRtOhms = conditions.PartValue(model, Part.RRt) ?? 1;
        var foscHertz = Chip.FoscHertz(rRtOhms, Variation.Typical);
        CheckRange("ambient-range", "ambient", conditions.AmbientCelsius, Dimension.Celsius, Operating.Ambient);
        CheckRange("fosc-range", "fosc", foscHertz, Dimension.Hertz, Operating.Fosc);

        CheckPwm();
        CheckRange("dimming-range", "the dimming input", conditions.DimmingVolts, Dimension.Volts, Operating.Dimming);

        // f_sscg = gain / (c_sscg x r_rt)
        var sweepHertz = Chip.Oscillator.SpreadSpectrum?.Gain.Typ / (conditions.PartValue(model, Part.CSscg) * rRtOhms);
        CheckRange("sscg-range", "the spread spectrum's sweep", sweepHertz, Dimension.Hertz, Operating.FSscg);

        CheckSync(foscHertz);

        var highestAmperes = Enumerable.Range(1, model.EnabledChannels).Max(SetCurrentAmperes);
        var currentBounds = new Bounds(null, Chip.Ratings.LedCurrent);
        CheckRange("led-current-rating", "the set LED current", highestAmperes, Dimension.Amperes, currentBounds);
    }

    /// <summary>Single edges have a frequency only once they are regular: one long gap is no slow PWM.</summary>
    private void CheckPwm()
    {
        var pwm = conditions.Pwm;
        if (pwm.Duty is <= 0 or >= 1)
        {
            return;
        }

        var edges = conditions.Edges;
        double? hertz = edges is { IsRegular: false } ? null : pwm.Frequency;
        var pulseSeconds = edges is null ? pwm.Duty / pwm.Frequency : VirtualTime.ToSeconds(edges.PulseNs);
        CheckRange("pwm-frequency", "the PWM frequency", hertz, Dimension.Hertz, Operating.PwmFrequency);
        CheckRange("pwm-min-pulse", "the PWM pulse", pulseSeconds, Dimension.Seconds, new Bounds(Operating.MinPulse, null));
    }

    /// <summary>SYNC has a range of its own and one that follows fosc. Leaving both gives one warning.</summary>
    private void CheckSync(double foscHertz)
    {
        if (Chip.Oscillator.Sync is not { } sync || conditions.SyncHertz is not { } hertz)
        {
            return;
        }

        if (sync.OfFosc.Contains(hertz / foscHertz))
        {
            CheckRange("sync-range", "SYNC", hertz, Dimension.Hertz, sync.Frequency);
        }
        else
        {
            CheckRange("sync-range", "SYNC over fosc", hertz / foscHertz, Dimension.Number, sync.OfFosc);
        }
    }

    private double SetCurrentAmperes(int channel)
    {
        var settingOhms = conditions.PartValue(model, Chip.Drivers.SetBy, channel) ?? 1;
        return Chip.LedAmperes(settingOhms, conditions.DimmingVolts, Variation.Typical);
    }

    private void CheckParts()
    {
        // Sorted, since a dictionary's order differs from one process to the next.
        var outOfRange = Operating.Parts.Where(range => IsOutOfRange(range.Key, range.Value)).OrderBy(range => range.Key);
        foreach (var (part, bounds) in outOfRange)
        {
            var value = Engineering.Format(conditions.PartValue(model, part) ?? 0, part.GetDimension());
            var warning = new RuleBroken("part-range", $"{part.Wire()} is {value}; the datasheet asks for {bounds}");
            violations.Add(new RangeViolation(part.Wire(), warning));
        }
    }

    private bool IsOutOfRange(Part part, Bounds bounds) =>
        conditions.PartValue(model, part) is { } value && !bounds.Contains(value);

    /// <param name="value">Null where the board has no such quantity.</param>
    private void CheckRange(string rule, string quantity, double? value, Dimension dimension, Bounds bounds)
    {
        if (value is { } given && !bounds.Contains(given))
        {
            var demand = bounds.IsAssumed ? "the assumed range is" : "the datasheet asks for";
            AddViolation(rule, $"{quantity} is {Engineering.Format(given, dimension)}; {demand} {bounds}");
        }
    }

    private void AddViolation(string rule, string message) =>
        violations.Add(new RangeViolation(rule, new RuleBroken(rule, message)));
}
