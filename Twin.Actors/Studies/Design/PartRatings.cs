using Twin.Actors.Chips;

namespace Twin.Actors.Studies.Design;

/// <summary>
/// The datasheets' table of what the power parts must stand. A board does not name them, so nothing is checked.
/// </summary>
internal static class PartRatings
{
    public static ImmutableArray<PartRating> For(SizedStage stage)
    {
        static double? Tidy(double? value) => value is { } known && double.IsFinite(known) ? Engineering.Round(known, 6) : null;
        var topology = stage.Board.Topology;
        var amperes = Tidy(stage.OcpAmperes(stage.Procedure.OcpLevel) ?? stage.PeakAmperes);
        var vout = Tidy(stage.Level(Protection.Ovp, SensedPin.OvpPin, Limit.Max) * stage.OvpRatio ?? stage.VoutMax);
        PartRating[] buck =
            [new("buck FET", amperes, stage.Board.Supply.Max), new("buck diode", amperes, stage.Board.Supply.Max)];
        PartRating[] boost = [new("boost FET", amperes, vout), new("boost diode", amperes, vout)];

        // Nothing in a boost can cut the path from the supply to a shorted output.
        PartRating[] fuse = [new("fuse", amperes)];
        return
        [
            new("l", stage.Procedure.CoilRatedForOcp ? amperes : Tidy(stage.PeakAmperes)),
            .. topology == Topology.Boost ? fuse : buck,
            .. topology == Topology.Buck ? [] : boost,
            new("r_cs", Power: Tidy(amperes * amperes * stage.Of(Part.RCs))),
            new("c_out", Voltage: vout),
        ];
    }
}
