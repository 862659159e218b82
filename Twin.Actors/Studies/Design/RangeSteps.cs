using Twin.Actors.Chips;
using static Twin.Actors.Chips.Dimension;

namespace Twin.Actors.Studies.Design;

/// <summary>The datasheet's tables of operating conditions and of the parts' recommended ranges, and spread spectrum.</summary>
internal static class RangeSteps
{
    public static void Apply(SizedStage stage, Worksheet sheet)
    {
        var operating = stage.Chip.Operating;
        CheckEnvelope(sheet, "supply", stage.Board.Supply, operating.Vcc, Volts);
        CheckEnvelope(sheet, "ambient", stage.Board.Ambient, operating.Ambient, Celsius);
        CheckFosc(stage, sheet);
        CheckSpreadSpectrum(stage, sheet);
        CheckPartRanges(stage, sheet);
    }

    /// <summary>Each end of a range that the board must work in lies within the chip's operating conditions.</summary>
    private static void CheckEnvelope(Worksheet sheet, string name, Envelope envelope, Bounds allowed, Dimension dimension)
    {
        const string Consequence = "That is outside the chip's operating conditions.";
        if (allowed.Min is { } min)
        {
            sheet.AddRule(new DesignRule($"{name}-min", $"The lowest {name}", envelope.Min, dimension)
            {
                Min = min.Typ,
                RestsOn = [min],
                Consequence = Consequence,
            });
        }

        if (allowed.Max is { } max)
        {
            sheet.AddRule(new DesignRule($"{name}-max", $"The highest {name}", envelope.Max, dimension)
            {
                Max = max.Typ,
                RestsOn = [max],
                Consequence = Consequence,
            });
        }
    }

    private static void CheckFosc(SizedStage stage, Worksheet sheet)
    {
        var operating = stage.Chip.Operating;
        if (operating.Fosc == Bounds.Unbounded)
        {
            return;
        }

        // The ends of a datasheet's range for r_rt lie a little outside its range for fosc, so those only get a warning.
        var isRtInRange = operating.Parts.TryGetValue(Part.RRt, out var rtRange) && rtRange.Contains(stage.PartValue(Part.RRt));
        var rule = new DesignRule("fosc", "The switching frequency", stage.Fosc, Hertz)
        {
            Severity = isRtInRange ? RuleStatus.Warn : RuleStatus.Fail,
            Consequence = "Switching is not guaranteed.",
            PartsToChange = [Part.RRt],
            RestsOn = [stage.Chip.Oscillator.Gain],
            IsOperatingRange = true,
        };
        sheet.AddRule(operating.Fosc, rule);
    }

    /// <summary>
    /// BD81A74, "Spread Spectrum Function": f_sscg = 3 / (4 x c_sscg x r_rt) is from 0.4 to 30 kHz. It lowers the noise by about
    /// -10 log(f_sscg / (fosc x 0.9 x 0.2)) dB, where 0.2 is the sweep's depth and 0.9 its centre.
    /// </summary>
    private static void CheckSpreadSpectrum(SizedStage stage, Worksheet sheet)
    {
        if (stage.Chip.Oscillator.SpreadSpectrum is not { } spread || stage.PartValue(Part.CSscg) == 0)
        {
            return;
        }

        var sweepHertz = spread.Gain.Typ / (stage.PartValue(Part.CSscg) * stage.PartValue(Part.RRt));
        var centreHertz = stage.Fosc * (1 - (spread.Depth.Typ / 2));
        var bandwidthHertz = centreHertz * spread.Depth.Typ;
        var reductionDecibels = Math.Round(-10 * Math.Log10(sweepHertz / bandwidthHertz), 2);
        sheet.AddValue("f_sscg", sweepHertz, Hertz, "rate of the spread-spectrum sweep");
        sheet.AddValue("sscg_db", reductionDecibels, Number, "its noise reduction in dB, roughly");

        var rule = new DesignRule("spread-spectrum", "The sweep's rate", sweepHertz, Hertz)
        {
            PartsToChange = [Part.CSscg],
            RestsOn = [spread.Gain],
            IsOperatingRange = true,
        };
        sheet.AddRule(stage.Chip.Operating.FSscg, rule);
    }

    /// <summary>Each fitted part is within its recommended range. The rule for <c>c_ss</c> is <c>c-ss-range</c>.</summary>
    private static void CheckPartRanges(SizedStage stage, Worksheet sheet)
    {
        var rangesOfFittedParts = stage.Chip.Operating.Parts.Where(range => stage.PartValue(range.Key) > 0);
        foreach (var (part, range) in rangesOfFittedParts.OrderBy(range => range.Key))
        {
            var name = $"{part.Wire().Replace('_', '-')}-range";
            var rule = new DesignRule(name, part.Wire(), stage.PartValue(part), part.GetDimension())
            {
                Severity = RuleStatus.Warn,
                PartsToChange = [part],
                IsOperatingRange = true,
            };
            sheet.AddRule(range, rule);
        }
    }
}
