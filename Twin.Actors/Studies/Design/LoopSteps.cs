using Twin.Actors.Chips;
using static Twin.Actors.Chips.Dimension;

namespace Twin.Actors.Studies.Design;

/// <summary>
/// The output capacitor (step 5) and the phase compensation (step 8). The datasheets call these loose guidelines, so each rule
/// only warns.
/// </summary>
internal static class LoopSteps
{
    /// <summary>Step 8: the crossover is at most a tenth of the switching frequency.</summary>
    private const double MaxCrossoverShareOfFosc = 0.1;

    /// <summary>Ours: how many times larger or smaller than its calculated value a compensation part may be.</summary>
    private const double AllowedPartFactor = 2;

    private const string CrossoverAtZeroSubject = "The crossover, taken to lie at the compensation zero,";

    public static void Apply(SizedStage stage, Worksheet sheet)
    {
        CheckOutputRipple(stage, sheet);

        // Step 8: f_pole = 1 / (2π x load resistance x c_out), and f_zero = 1 / (2π x r_comp x c_comp).
        var poleHertz = stage.IoutMax / (Math.Tau * stage.VoutMax * stage.PartValue(Part.COut));
        var zeroHertz = 1 / (Math.Tau * stage.PartValue(Part.RComp) * stage.PartValue(Part.CComp));
        var rhpZeroHertz = CalculateRhpZero(stage);
        sheet.AddValue("f_pole", poleHertz, Hertz, "pole of c_out and the load");
        sheet.AddValue("f_zero", zeroHertz, Hertz, "zero of r_comp and c_comp");
        sheet.AddValue("f_rhp", rhpZeroHertz, Hertz, "right-half-plane zero");
        CheckCompensationZero(stage, sheet, zeroHertz);

        // A datasheet either derives the compensation from the RHP zero, or just says to put the zero near the crossover.
        var targetCrossoverHertz = rhpZeroHertz * stage.Procedure.CrossoverOfRhpZero?.Typ;
        if (targetCrossoverHertz is { } targetHertz)
        {
            var ohmsPerHertz = CalculateOhmsPerCrossoverHertz(stage, poleHertz);
            var crossoverHertz = stage.PartValue(Part.RComp) / ohmsPerHertz;
            sheet.AddValue("f_crossover", crossoverHertz, Hertz, "crossover of the loop");
            CheckCompensationParts(stage, sheet, idealOhms: targetHertz * ohmsPerHertz, poleHertz);
            CheckRhpZero(sheet, "The crossover", crossoverHertz, rhpZeroHertz);
        }
        else
        {
            CheckCrossover(stage, sheet, zeroHertz);
            CheckRhpZero(sheet, CrossoverAtZeroSubject, zeroHertz, rhpZeroHertz);
        }
    }

    /// <summary>
    /// Step 5: vout_ripple = a current / (fosc x c_out) + a current x esr. Each datasheet has its own two currents: see
    /// <see cref="RippleFormula"/>.
    /// </summary>
    private static void CheckOutputRipple(SizedStage stage, Worksheet sheet)
    {
        var esr = stage.PartValue(Part.Esr);
        var capacitorVolts = GetCapacitorAmperes(stage) / (stage.Fosc * stage.PartValue(Part.COut));
        var rippleVolts = capacitorVolts + (GetEsrAmperes(stage) * esr);
        sheet.AddValue("vout_ripple", rippleVolts, Volts, "output ripple, peak to peak");

        // The datasheets leave the limit to the designer. Ours keeps the trough above the LED open level.
        var openVolts = stage.TripVolts(Protection.LedOpen, SensedPin.LedPin, Limit.Max) ?? 0;
        sheet.AddRule(new DesignRule("output-ripple", "The output ripple", rippleVolts, Volts)
        {
            Max = 2 * (stage.RegulationVolts(Limit.Min) - openVolts),
            LimitName = "twice the regulated pin's height above the open level",
            Severity = RuleStatus.Warn,
            Consequence = "Its troughs starve the LEDs.",
            PartsToChange = esr > 0 ? [Part.COut, Part.Esr] : [Part.COut],
        });
    }

    private static double GetCapacitorAmperes(SizedStage stage) => stage.Procedure.OutputRipple switch
    {
        RippleFormula.LoadOverEfficiency => (stage.Procedure.OutputRippleFactor?.Typ ?? 1) * stage.LoadAmperes / stage.Efficiency,
        RippleFormula.LoadAndPeak => stage.IoutMax / stage.Efficiency,
        _ => stage.IoutMax * stage.Duty(stage.VccMin),
    };

    private static double GetEsrAmperes(SizedStage stage) => stage.Procedure.OutputRipple switch
    {
        RippleFormula.LoadOverEfficiency or RippleFormula.LoadTimesDuty => stage.CoilRippleAmperes(stage.VccMin),
        RippleFormula.LoadAndPeak => stage.PeakCoilAmperes,
        _ => Math.Max(0, stage.PeakCoilAmperes - stage.CoilRippleAmperes(stage.VccMin)),
    };

    /// <summary>
    /// BD81A34 step 7: f_rhp = vout_max x (1 - duty)² / (2π x l x iout_max). It is null for a buck, which has no such zero, and
    /// where the datasheet does not ask for it.
    /// </summary>
    private static double? CalculateRhpZero(SizedStage stage)
    {
        if (!stage.Procedure.RhpZero || stage.Board.Topology == Topology.Buck)
        {
            return null;
        }

        var offDuty = 1 - stage.Duty(stage.VccMin);
        return stage.VoutMax * offDuty * offDuty / (Math.Tau * stage.PartValue(Part.L) * stage.IoutMax);
    }

    /// <summary>
    /// BD9421, "Phase Compensation Setting Procedure", ii:
    /// r_comp = f_crossover x r_cs x iout_max / (f_pole x gm x vout_max x (1 - duty)).
    /// </summary>
    private static double CalculateOhmsPerCrossoverHertz(SizedStage stage, double poleHertz)
    {
        var offDuty = 1 - stage.Duty(stage.VccMin);
        return stage.PartValue(Part.RCs) * stage.IoutMax / (poleHertz * stage.Chip.Converter.Gm.Typ * stage.VoutMax * offDuty);
    }

    /// <summary>Step 8: f_zero is from 1 to 10 kHz.</summary>
    private static void CheckCompensationZero(SizedStage stage, Worksheet sheet, double zeroHertz)
    {
        if (stage.Procedure.CompensationZero != Bounds.Unbounded)
        {
            var rule = CreateAdvice("compensation", "The compensation zero", zeroHertz, Hertz, [Part.RComp, Part.CComp]);
            sheet.AddRule(stage.Procedure.CompensationZero, rule);
        }
    }

    /// <summary>Step 8: the crossover ≤ fosc / 10.</summary>
    private static void CheckCrossover(SizedStage stage, Worksheet sheet, double crossoverHertz)
    {
        var rule = CreateAdvice("crossover", CrossoverAtZeroSubject, crossoverHertz, Hertz, [Part.RComp]);
        sheet.AddRule(rule with { Max = stage.Fosc * MaxCrossoverShareOfFosc, LimitName = "a tenth of fosc" });
    }

    /// <summary>BD81A34 step 7: the crossover ≤ f_rhp, whose phase lag would make the loop unstable.</summary>
    private static void CheckRhpZero(Worksheet sheet, string subject, double crossoverHertz, double? rhpZeroHertz)
    {
        if (rhpZeroHertz is not null)
        {
            var rule = CreateAdvice("rhp-zero", subject, crossoverHertz, Hertz, [Part.RComp, Part.L]);
            sheet.AddRule(rule with { Max = rhpZeroHertz, LimitName = "the RHP zero" });
        }
    }

    /// <summary>
    /// BD9421, "Phase Compensation Setting Procedure", ii and iii: c_comp = 1 / (2π x r_comp x f_pole), and
    /// c_fb2 = esr x c_out / r_comp.
    /// </summary>
    private static void CheckCompensationParts(SizedStage stage, Worksheet sheet, double idealOhms, double poleHertz)
    {
        var idealFarads = 1 / (Math.Tau * idealOhms * poleHertz);
        sheet.AddValue("r_comp_ideal", idealOhms, Ohms, "r_comp by the datasheet");
        sheet.AddValue("c_comp_ideal", idealFarads, Farads, "c_comp by the datasheet");

        var esr = stage.PartValue(Part.Esr);
        if (esr > 0)
        {
            var secondFarads = esr * stage.PartValue(Part.COut) / stage.PartValue(Part.RComp);
            sheet.AddValue("c_fb2", secondFarads, Farads, "second capacitor, against the ESR zero");
        }

        CheckNearIdeal(stage, sheet, "compensation", Part.RComp, idealOhms);
        CheckNearIdeal(stage, sheet, "compensation-capacitor", Part.CComp, idealFarads);
    }

    private static void CheckNearIdeal(SizedStage stage, Worksheet sheet, string ruleName, Part part, double ideal)
    {
        var idealText = Engineering.Format(ideal, part.GetDimension());
        var rule = CreateAdvice(ruleName, part.Wire(), stage.PartValue(part), part.GetDimension(), [part]);
        sheet.AddRule(rule with
        {
            Min = ideal / AllowedPartFactor,
            Max = ideal * AllowedPartFactor,
            LimitName = $"within a factor of {AllowedPartFactor} of the calculated {idealText}",
        });
    }

    private static DesignRule CreateAdvice(
        string name, string subject, double value, Dimension dimension, ImmutableArray<Part> partsToChange) =>
        new(name, subject, value, dimension)
        {
            Severity = RuleStatus.Warn,
            Consequence = "Measure the phase margin.",
            PartsToChange = partsToChange,
        };
}
