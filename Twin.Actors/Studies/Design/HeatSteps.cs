using Twin.Actors.Chips;
using static Twin.Actors.Chips.Dimension;

namespace Twin.Actors.Studies.Design;

/// <summary>
/// The chip's power at the highest supply, and its junction at the highest ambient. It follows "Calculation Example of Power
/// Consumption" in the BD81A44 datasheet, whose terms are numbered (1) to (4).
/// </summary>
internal static class HeatSteps
{
    public static void Apply(SizedStage stage, Worksheet sheet)
    {
        var watts = CalculateCircuitWatts(stage) + CalculateGateWatts(stage) + CalculateDriverWatts(stage);
        sheet.AddValue("p_ic", watts, Watts, "the chip's power at the highest supply");
        CheckJunction(stage, sheet, watts);
    }

    /// <summary>Term (1): the circuit current x vcc.</summary>
    private static double CalculateCircuitWatts(SizedStage stage) =>
        stage.Chip.Regulator.CircuitCurrent.Max * stage.Board.Supply.Max;

    /// <summary>Terms (2) and (3): the FETs' gate capacitance x VREG x fosc x the voltage that the charge is drawn at.</summary>
    private static double CalculateGateWatts(SizedStage stage)
    {
        var vreg = stage.Chip.Regulator.Voltage.Typ;
        var sourceVolts = stage.Procedure.Power.GateFromVcc ? stage.Board.Supply.Max : vreg;
        return stage.Model.GateFarads * vreg * stage.Fosc * sourceVolts;
    }

    /// <summary>Term (4): (the regulated pin x strings + the Vf spread x (strings - 1)) x i_led.</summary>
    private static double CalculateDriverWatts(SizedStage stage)
    {
        if (!HasInternalDrivers(stage))
        {
            return 0;
        }

        var ledsInSpread = stage.Procedure.Power.VfSpread == VfSpread.WholeString ? stage.Leds.Series : 1;
        var spreadVolts = stage.Leds.VfTolerance * ledsInSpread;
        var sumOfPinVolts = (stage.RegulationVolts(Limit.Typ) * stage.Strings) + (spreadVolts * (stage.Strings - 1));
        return sumOfPinVolts * stage.LedAmperes;
    }

    private static bool HasInternalDrivers(SizedStage stage) => stage.Procedure.Power.VfSpread is not null;

    /// <summary>tj_max = the highest ambient + theta_ja x p_ic, and tj_max ≤ the junction's rating.</summary>
    private static void CheckJunction(SizedStage stage, Worksheet sheet, double watts)
    {
        var ambient = stage.Board.Ambient.Max;
        var rating = stage.Chip.Ratings.Junction.Typ;
        var thetaJa = stage.Board.Thermal.ThetaJa ?? stage.Model.PackageThetaJa.Typ;
        var junction = ambient + (thetaJa * watts);
        sheet.AddValue("tj_max", junction, Celsius, "junction at the highest ambient");

        var conditions = $"{Engineering.Format(ambient, Celsius)} and {Engineering.Format(thetaJa, CelsiusPerWatt)}";
        var maxThetaJa = (rating - ambient) / watts;
        sheet.AddRule(new DesignRule("junction", $"The junction, at {conditions},", junction, Celsius)
        {
            Max = rating,
            Consequence = ambient < rating
                ? $"It needs a theta_ja under {Engineering.Format(maxThetaJa, CelsiusPerWatt, 3)}, or less power."
                : "The ambient alone is too hot.",
            PartsToChange = HasInternalDrivers(stage) ? [stage.Chip.Drivers.SetBy, Part.RRt] : [Part.RRt],
            RestsOn = ListJunctionConstants(stage),
        });
    }

    private static ImmutableArray<Constant?> ListJunctionConstants(SizedStage stage) =>
    [
        stage.Board.Thermal.ThetaJa is null ? stage.Model.PackageThetaJa : null,
        stage.Chip.Ratings.Junction,
        stage.Chip.Regulator.CircuitCurrent,
        .. HasInternalDrivers(stage) ? stage.CurrentConstants : [],
    ];
}
