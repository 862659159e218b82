using Twin.Actors.Chips;
using static Twin.Actors.Chips.Dimension;

namespace Twin.Actors.Studies.Design;

/// <summary>
/// The output capacitor and the phase compensation. The datasheets call these loose guidelines, so none can fail.
/// </summary>
internal static class LoopSteps
{
    private const double CrossoverOfFosc = 0.1;

    /// <summary>Assumed: how many times larger or smaller than its calculated value a compensation part may be.</summary>
    private const double Latitude = 2;

    public static void Work(SizedStage stage, Worksheet sheet)
    {
        OutputRipple(stage, sheet);
        var pole = sheet.Note(
            "f_pole", stage.IoutMax / (Math.Tau * stage.VoutMax * stage.Of(Part.COut)), Hertz, "pole of c_out and the load");
        var zero = sheet.Note(
            "f_zero", 1 / (Math.Tau * stage.Of(Part.RComp) * stage.Of(Part.CComp)), Hertz, "zero of r_comp and c_comp");
        if (stage.Procedure.CompensationZero != Bounds.Open)
        {
            sheet.Check(Advice("compensation", "The compensation zero", zero, Hertz, Part.RComp, Part.CComp)
                .Within(stage.Procedure.CompensationZero));
        }

        var off = 1 - stage.Duty(stage.VccMin);
        double? rhp = stage.Procedure.RhpZero && stage.Board.Topology != Topology.Buck
            ? sheet.Note("f_rhp", stage.VoutMax * off * off / (Math.Tau * stage.Of(Part.L) * stage.IoutMax), Hertz,
                "right-half-plane zero")
            : null;
        var (subject, crossover) = ("The crossover, taken to lie at the compensation zero,", zero);
        if (stage.Procedure.CrossoverOfRhpZero is { } share && rhp * share.Typ is { } wanted)
        {
            var ohmsPerHertz = stage.Of(Part.RCs) * stage.IoutMax / (pole * stage.Chip.Converter.Gm.Typ * stage.VoutMax * off);
            (subject, crossover) =
                ("The crossover", sheet.Note("f_crossover", stage.Of(Part.RComp) / ohmsPerHertz, Hertz, "crossover of the loop"));
            CalculatedParts(stage, sheet, wanted * ohmsPerHertz, pole);
        }
        else
        {
            sheet.Check(Advice("crossover", subject, crossover, Hertz, Part.RComp) with
            {
                Max = stage.Fosc * CrossoverOfFosc,
                Limit = "a tenth of fosc",
            });
        }

        if (rhp is not null)
        {
            sheet.Check(
                Advice("rhp-zero", subject, crossover, Hertz, Part.RComp, Part.L) with { Max = rhp, Limit = "the RHP zero" });
        }
    }

    private static void CalculatedParts(SizedStage stage, Worksheet sheet, double ohms, double pole)
    {
        sheet.Note("r_comp_ideal", ohms, Ohms, "r_comp by the datasheet");
        var farads = sheet.Note("c_comp_ideal", 1 / (Math.Tau * ohms * pole), Farads, "c_comp by the datasheet");
        if (stage.Of(Part.Esr) > 0)
        {
            sheet.Note("c_fb2", stage.Of(Part.Esr) * stage.Of(Part.COut) / stage.Of(Part.RComp), Farads,
                "second capacitor, against the ESR zero");
        }

        (string, Part, double)[] parts = [("compensation", Part.RComp, ohms), ("compensation-capacitor", Part.CComp, farads)];
        foreach (var (name, part, ideal) in parts)
        {
            sheet.Check(Advice(name, part.Wire(), stage.Of(part), part.MeasuredIn(), part) with
            {
                Min = ideal / Latitude,
                Max = ideal * Latitude,
                Limit = $"within a factor of {Latitude} of the calculated {Engineering.Format(ideal, part.MeasuredIn())}",
            });
        }
    }

    private static void OutputRipple(SizedStage stage, Worksheet sheet)
    {
        var (duty, ripple) = (stage.Duty(stage.VccMin), stage.RippleAmperes(stage.VccMin));
        var (fromCapacitor, throughEsr) = stage.Procedure.OutputRipple switch
        {
            RippleFormula.LoadOverEfficiency =>
                ((stage.Procedure.OutputRippleFactor?.Typ ?? 1) * stage.LoadAmperes / stage.Efficiency, ripple),
            RippleFormula.LoadAndPeak => (stage.IoutMax / stage.Efficiency, stage.PeakAmperes),
            RippleFormula.LoadTimesDuty => (stage.IoutMax * duty, ripple),
            _ => (stage.IoutMax * duty, Math.Max(0, stage.PeakAmperes - ripple)),
        };
        var volts = (fromCapacitor / (stage.Fosc * stage.Of(Part.COut))) + (throughEsr * stage.Of(Part.Esr));

        // The datasheets leave the limit to the designer; this one keeps the trough clear of the pin's low comparator.
        var low = stage.Level(Protection.LedOpen, SensedPin.LedPin, Limit.Max) ?? 0;
        sheet.Note("vout_ripple", volts, Volts, "output ripple, peak to peak");
        sheet.Check(new("output-ripple", "The output ripple", volts, Volts)
        {
            Max = 2 * (stage.PinVolts(Limit.Min) - low),
            Limit = "twice the regulated pin's height above the open level",
            Broken = RuleStatus.Warn,
            Otherwise = "Its troughs starve the LEDs.",
            Levers = stage.Of(Part.Esr) > 0 ? [Part.COut, Part.Esr] : [Part.COut],
        });
    }

    private static DesignRule Advice(string name, string subject, double value, Dimension unit, params ImmutableArray<Part> levers) =>
        new(name, subject, value, unit) { Broken = RuleStatus.Warn, Otherwise = "Measure the phase margin.", Levers = levers };
}
