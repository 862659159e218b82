using Twin.Actors.Chips;
using static Twin.Actors.Chips.Dimension;

namespace Twin.Actors.Studies.Design;

/// <summary>The coil current (step 1), the current limit above it (step 2), and the choice of coil (step 3).</summary>
internal static class CoilSteps
{
    /// <summary>BD81A34 step 3 says to allow for a coil that is 30 % out. Here that is done for every chip.</summary>
    private const double CoilTolerance = 0.3;

    public static void Apply(SizedStage stage, Worksheet sheet)
    {
        sheet.AddValue("il_avg", stage.MeanCoilAmperes(stage.VccMin), Amperes, "mean coil current at the lowest supply");
        sheet.AddValue("il_ripple", stage.CoilRippleAmperes(stage.VccMin), Amperes, "coil ripple, peak to peak");
        sheet.AddValue("il_peak", stage.PeakCoilAmperes, Amperes, "peak coil current");

        if (stage.OcpAmperes(stage.Procedure.OcpLevel) is { } ocpAmperes)
        {
            CheckOcpMargin(stage, sheet, ocpAmperes);
            CheckOcpWorstCase(stage, sheet);
        }

        CheckSlope(stage, sheet);
        CheckCoilAtLowSupply(stage, sheet);
        if (stage.Procedure.CoilRipple != Bounds.Unbounded)
        {
            CheckCoilRipple(stage, sheet);
            CheckContinuousConduction(stage, sheet);
        }
    }

    /// <summary>Step 2: il_peak ≤ i_ocp.</summary>
    private static void CheckOcpMargin(SizedStage stage, Worksheet sheet, double ocpAmperes)
    {
        sheet.AddValue("i_ocp", ocpAmperes, Amperes, "coil current at which OCP trips");
        sheet.AddRule(new DesignRule("ocp-margin", "The peak coil current", stage.PeakCoilAmperes, Amperes)
        {
            Max = ocpAmperes,
            LimitName = "i_ocp",
            Consequence = "OCP trips in normal running.",
            RestsOn = [.. stage.CurrentConstants, .. stage.LevelConstants(Protection.Ocp, SensedPin.CsPin)],
            PartsToChange = [Part.RCs, Part.L],
        });
    }

    /// <summary>Ours: step 2 again with a small coil, the slowest oscillator and the lowest OCP level.</summary>
    private static void CheckOcpWorstCase(SizedStage stage, Worksheet sheet)
    {
        var slowestFoscShare = stage.Chip.FoscHertz(stage.PartValue(Part.RRt), Variation.AtCorner(Limit.Min)) / stage.Fosc;
        double WorstPeakAmperes(double vcc)
        {
            var rippleAmperes = stage.CoilRippleAmperes(vcc) / (1 - CoilTolerance) / slowestFoscShare;
            return stage.MeanCoilAmperes(vcc) + (rippleAmperes / 2);
        }

        // A buck's ripple is greatest at the highest supply, so both ends are tried.
        var peakAmperes = Math.Max(WorstPeakAmperes(stage.VccMin), WorstPeakAmperes(stage.Board.Supply.Max));
        var subject = $"With the coil {CoilTolerance * 100:0} % low and the slowest oscillator, the peak";
        sheet.AddRule(new DesignRule("ocp-worst-case", subject, peakAmperes, Amperes)
        {
            Max = stage.OcpAmperes(Limit.Min),
            LimitName = "the lowest OCP current",
            Severity = RuleStatus.Warn,
            Consequence = "Some units may reach OCP.",
            PartsToChange = [Part.RCs, Part.L],
        });
    }

    /// <summary>
    /// Step 3: the current loop is stable while vout_max x r_cs / l is within a range. On BD81A44 that is from 0.05 V/µs to
    /// 0.63 V x fosc; on BD81A34 it is from 0.05 to 0.3 V/µs.
    /// </summary>
    private static void CheckSlope(SizedStage stage, Worksheet sheet)
    {
        var minSlope = stage.Procedure.Slope.Min?.Typ;
        var maxSlope = (stage.Procedure.SlopePerCycle?.Typ * stage.Fosc) ?? stage.Procedure.Slope.Max?.Typ;
        if (minSlope is null && maxSlope is null)
        {
            return;
        }

        var slopeTimesCoil = stage.VoutMax * stage.PartValue(Part.RCs);
        var slope = slopeTimesCoil / stage.PartValue(Part.L);
        sheet.AddValue("l_min", slopeTimesCoil / maxSlope, Henries, "least coil for the slope rule");
        sheet.AddValue("l_max", slopeTimesCoil / minSlope, Henries, "greatest coil for the slope rule");
        sheet.AddRule(new DesignRule("slope", "The sensed slope, vout_max x r_cs / l,", slope, VoltsPerSecond)
        {
            Min = minSlope,
            Max = maxSlope,
            Consequence = "The current loop may switch irregularly.",
            RestsOn = [stage.Procedure.Slope.Min, stage.Procedure.SlopePerCycle ?? stage.Procedure.Slope.Max],
            PartsToChange = [Part.L, Part.RCs],
        });
    }

    /// <summary>Step 3, for a supply of 5 V or less: l ≤ 12 x vcc² x efficiency / (vout_max x load x fosc).</summary>
    private static void CheckCoilAtLowSupply(SizedStage stage, Worksheet sheet)
    {
        var vcc = stage.VccMin;
        if (stage.Procedure.LowSupplyCoil is not { } formula || vcc > formula.AtOrBelow.Typ)
        {
            return;
        }

        sheet.AddRule(new DesignRule("low-supply-coil", "The coil", stage.PartValue(Part.L), Henries)
        {
            Max = formula.Factor.Typ * vcc * vcc * stage.Efficiency / (stage.VoutMax * stage.LoadAmperes * stage.Fosc),
            LimitName = $"for a supply of {Engineering.Format(vcc, Volts)}",
            Consequence = "The LEDs may dim at the lowest supply.",
            RestsOn = [formula.Factor, stage.Chip.Oscillator.Gain, .. stage.CurrentConstants],
            PartsToChange = [Part.L],
        });
    }

    /// <summary>BD9421, "Selection of inductor L": il_ripple / iout_max is about 30 to 50 %.</summary>
    private static void CheckCoilRipple(SizedStage stage, Worksheet sheet)
    {
        var share = stage.CoilRippleAmperes(stage.VccMin) / stage.IoutMax;
        var rule = new DesignRule("coil-ripple", "The coil's ripple as a share of the load", share, Ratio)
        {
            Severity = RuleStatus.Warn,
            PartsToChange = [Part.L],
        };
        sheet.AddRule(stage.Procedure.CoilRipple, rule);
    }

    /// <summary>BD9421, "DC/DC component current tolerance selection procedure": il_avg - il_ripple / 2 ≥ 0.</summary>
    private static void CheckContinuousConduction(SizedStage stage, Worksheet sheet)
    {
        var halfRipple = stage.CoilRippleAmperes(stage.VccMin) / 2;
        sheet.AddRule(new DesignRule("continuous-conduction", "Half the coil's ripple", halfRipple, Amperes)
        {
            Max = stage.MeanCoilAmperes(stage.VccMin),
            LimitName = "il_avg",
            Severity = RuleStatus.Warn,
            Consequence = "The coil runs dry in each cycle, and VOUT may not rise far enough.",
            PartsToChange = [Part.L],
        });
    }
}
