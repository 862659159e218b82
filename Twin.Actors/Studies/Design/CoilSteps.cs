using Twin.Actors.Chips;
using static Twin.Actors.Chips.Dimension;

namespace Twin.Actors.Studies.Design;

/// <summary>The coil current, the current limit above it, and the choice of coil.</summary>
internal static class CoilSteps
{
    /// <summary>BD81A34 and BD8113 ask for this allowance; it is applied to every chip.</summary>
    private const double CoilTolerance = 0.3;

    public static void Work(SizedStage stage, Worksheet sheet)
    {
        var mean = sheet.Note("il_avg", stage.CoilAmperes(stage.VccMin), Amperes, "mean coil current at the lowest supply");
        var ripple = sheet.Note("il_ripple", stage.RippleAmperes(stage.VccMin), Amperes, "coil ripple, peak to peak");
        sheet.Note("il_peak", stage.PeakAmperes, Amperes, "peak coil current");
        CurrentLimit(stage, sheet);
        Slope(stage, sheet);
        LowSupply(stage, sheet);
        if (stage.Procedure.CoilRipple != Bounds.Open)
        {
            sheet.Check(new DesignRule("coil-ripple", "The coil's ripple as a share of the load", ripple / stage.IoutMax, Ratio)
            {
                Broken = RuleStatus.Warn,
                Levers = [Part.L],
            }.Within(stage.Procedure.CoilRipple));
            sheet.Check(new("continuous-conduction", "Half the coil's ripple", ripple / 2, Amperes)
            {
                Max = mean,
                Limit = "il_avg",
                Broken = RuleStatus.Warn,
                Otherwise = "The coil runs dry in each cycle, and VOUT may not rise far enough.",
                Levers = [Part.L],
            });
        }
    }

    private static void CurrentLimit(SizedStage stage, Worksheet sheet)
    {
        if (stage.OcpAmperes(stage.Procedure.OcpLevel) is not { } limit)
        {
            return;
        }

        sheet.Check(new("ocp-margin", "The peak coil current", stage.PeakAmperes, Amperes)
        {
            Max = sheet.Note("i_ocp", limit, Amperes, "coil current at which OCP trips"),
            Limit = "i_ocp",
            Otherwise = "OCP trips in normal running.",
            Levers = [Part.RCs, Part.L],
        });

        // A buck's ripple is greatest at the highest supply.
        var slow = stage.Chip.FoscHertz(stage.Of(Part.RRt), Variation.At(Limit.Min)) / stage.Fosc;
        double Peak(double vcc) => stage.CoilAmperes(vcc) + (stage.RippleAmperes(vcc) / (1 - CoilTolerance) / slow / 2);
        var subject = $"With the coil {CoilTolerance * 100:0} % low and the slowest oscillator, the peak";
        sheet.Check(new("ocp-worst-case", subject, Math.Max(Peak(stage.VccMin), Peak(stage.Board.Supply.Max)), Amperes)
        {
            Max = stage.OcpAmperes(Limit.Min),
            Limit = "the lowest OCP current",
            Broken = RuleStatus.Warn,
            Otherwise = "Some units may reach OCP.",
            Levers = [Part.RCs, Part.L],
        });
    }

    private static void Slope(SizedStage stage, Worksheet sheet)
    {
        var (min, max) =
            (stage.Procedure.Slope.Min?.Typ, stage.Procedure.SlopePerCycle?.Typ * stage.Fosc ?? stage.Procedure.Slope.Max?.Typ);
        if ((min ?? max) is null)
        {
            return;
        }

        var sensed = stage.VoutMax * stage.Of(Part.RCs);
        sheet.Note("l_min", sensed / max ?? double.NaN, Henries, "least coil for the slope rule");
        sheet.Note("l_max", sensed / min ?? double.NaN, Henries, "greatest coil for the slope rule");
        sheet.Check(new("slope", "The sensed slope, vout_max x r_cs / l,", sensed / stage.Of(Part.L), VoltsPerSecond)
        {
            Min = min,
            Max = max,
            Otherwise = "The current loop may switch irregularly.",
            Levers = [Part.L, Part.RCs],
        });
    }

    private static void LowSupply(SizedStage stage, Worksheet sheet)
    {
        if (stage.Procedure.LowSupplyCoil is { } formula && stage.VccMin <= formula.AtOrBelow.Typ)
        {
            sheet.Check(new("low-supply-coil", "The coil", stage.Of(Part.L), Henries)
            {
                Max = formula.Factor.Typ * stage.VccMin * stage.VccMin * stage.Efficiency
                    / (stage.VoutMax * stage.LoadAmperes * stage.Fosc),
                Limit = $"for a supply of {Engineering.Format(stage.VccMin, Volts)}",
                Otherwise = "The LEDs may dim at the lowest supply.",
                Levers = [Part.L],
            });
        }
    }
}
