using Twin.Actors.Chips;
using static Twin.Actors.Chips.Dimension;

namespace Twin.Actors.Studies.Design;

/// <summary>The chip's power at the highest supply, and its junction at the highest ambient.</summary>
internal static class HeatSteps
{
    public static void Work(SizedStage stage, Worksheet sheet)
    {
        var (vcc, vreg, formula) = (stage.Board.Supply.Max, stage.Chip.Regulator.Voltage.Typ, stage.Procedure.Power);
        var circuit = stage.Chip.Regulator.CircuitCurrent.Max * vcc;
        var gates = stage.Model.GateFarads * vreg * stage.Fosc * (formula.GateFromVcc ? vcc : vreg);
        var spread = stage.Leds.VfTolerance * (formula.VfSpread == VfSpread.WholeString ? stage.Leds.Series : 1);
        var drivers = formula.VfSpread is null
            ? 0
            : ((stage.PinVolts(Limit.Typ) * stage.Strings) + (spread * (stage.Strings - 1))) * stage.LedAmperes;
        var watts = sheet.Note("p_ic", circuit + gates + drivers, Watts, "the chip's power at the highest supply");

        var (ambient, rating) = (stage.Board.Ambient.Max, stage.Chip.Ratings.Junction.Typ);
        var thetaJa = stage.Board.Thermal.ThetaJa ?? stage.Model.PackageThetaJa.Typ;
        var junction = sheet.Note("tj_max", ambient + (thetaJa * watts), Celsius, "junction at the highest ambient");
        var subject =
            $"The junction, at {Engineering.Format(ambient, Celsius)} and {Engineering.Format(thetaJa, CelsiusPerWatt)},";
        sheet.Check(new("junction", subject, junction, Celsius)
        {
            Max = rating,
            Otherwise = ambient < rating
                ? $"It needs a theta_ja under {Engineering.Format((rating - ambient) / watts, CelsiusPerWatt, 3)}, or less power."
                : "The ambient alone is too hot.",
            Levers = formula.VfSpread is null ? [Part.RRt] : [stage.Chip.Drivers.SetBy, Part.RRt],
        });
    }
}
