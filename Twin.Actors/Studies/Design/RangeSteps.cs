using Twin.Actors.Chips;
using static Twin.Actors.Chips.Dimension;

namespace Twin.Actors.Studies.Design;

/// <summary>The operating conditions, spread spectrum, and each part's recommended range.</summary>
internal static class RangeSteps
{
    public static void Work(SizedStage stage, Worksheet sheet)
    {
        var operating = stage.Chip.Operating;
        Envelope("supply", stage.Board.Supply, operating.Vcc, Volts, sheet);
        Envelope("ambient", stage.Board.Ambient, operating.Ambient, Celsius, sheet);
        if (operating.Fosc != Bounds.Open)
        {
            // The ends of a datasheet's range for r_rt lie a little outside its range for fosc.
            var recommended = operating.Parts.TryGetValue(Part.RRt, out var ohms) && ohms.Holds(stage.Of(Part.RRt));
            sheet.Check(new DesignRule("fosc", "The switching frequency", stage.Fosc, Hertz)
            {
                Broken = recommended ? RuleStatus.Warn : RuleStatus.Fail,
                Otherwise = "Switching is not guaranteed.",
                Levers = [Part.RRt],
            }.Within(operating.Fosc));
        }

        SpreadSpectrum(stage, sheet);
        foreach (var (part, bounds) in operating.Parts.OrderBy(range => range.Key).Where(range => stage.Of(range.Key) > 0))
        {
            sheet.Check(new DesignRule($"{part.Wire().Replace('_', '-')}-range", part.Wire(), stage.Of(part), part.MeasuredIn())
            {
                Broken = RuleStatus.Warn,
                Levers = [part],
            }.Within(bounds));
        }
    }

    private static void Envelope(string name, Envelope envelope, Bounds bounds, Dimension dimension, Worksheet sheet)
    {
        const string Otherwise = "That is outside the chip's operating conditions.";
        if (bounds.Min is { } min)
        {
            sheet.Check(
                new($"{name}-min", $"The lowest {name}", envelope.Min, dimension) { Min = min.Typ, Otherwise = Otherwise });
        }

        if (bounds.Max is { } max)
        {
            sheet.Check(
                new($"{name}-max", $"The highest {name}", envelope.Max, dimension) { Max = max.Typ, Otherwise = Otherwise });
        }
    }

    private static void SpreadSpectrum(SizedStage stage, Worksheet sheet)
    {
        if (stage.Chip.Oscillator.SpreadSpectrum is not { } spread || stage.Of(Part.CSscg) == 0)
        {
            return;
        }

        var hertz = sheet.Note(
            "f_sscg", spread.Gain.Typ / (stage.Of(Part.CSscg) * stage.Of(Part.RRt)), Hertz, "rate of the spread-spectrum sweep");
        var band = stage.Fosc * (1 - (spread.Depth.Typ / 2)) * spread.Depth.Typ;
        sheet.Note("sscg_db", Math.Round(-10 * Math.Log10(hertz / band), 2), Number, "its noise reduction in dB, roughly");
        sheet.Check(new DesignRule("spread-spectrum", "The sweep's rate", hertz, Hertz) { Levers = [Part.CSscg] }
            .Within(stage.Chip.Operating.FSscg));
    }
}
