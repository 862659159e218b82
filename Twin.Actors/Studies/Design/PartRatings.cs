using Twin.Actors.Chips;

namespace Twin.Actors.Studies.Design;

/// <summary>
/// Step 4: the table of what the power parts must be rated for. A board does not give their ratings, so nothing is checked.
/// </summary>
internal static class PartRatings
{
    private const int ReportedDigits = 6;

    public static ImmutableArray<PartRating> Calculate(SizedStage stage)
    {
        var topology = stage.Board.Topology;
        var ocpAmperes = RoundIfFinite(stage.OcpAmperes(stage.Procedure.OcpLevel) ?? stage.PeakCoilAmperes);
        var ovpVolts = stage.TripVolts(Protection.Ovp, SensedPin.OvpPin, Limit.Max) * stage.OvpRatio;
        var highestVout = RoundIfFinite(ovpVolts ?? stage.VoutMax);

        var coilAmperes = stage.Procedure.CoilRatedForOcp ? ocpAmperes : RoundIfFinite(stage.PeakCoilAmperes);
        List<PartRating> ratings = [new PartRating("l", coilAmperes)];
        if (topology == Topology.Boost)
        {
            // Nothing in a boost can cut the path from the supply to a shorted output.
            ratings.Add(new PartRating("fuse", ocpAmperes));
        }
        else
        {
            ratings.Add(new PartRating("buck FET", ocpAmperes, stage.Board.Supply.Max));
            ratings.Add(new PartRating("buck diode", ocpAmperes, stage.Board.Supply.Max));
        }

        if (topology != Topology.Buck)
        {
            ratings.Add(new PartRating("boost FET", ocpAmperes, highestVout));
            ratings.Add(new PartRating("boost diode", ocpAmperes, highestVout));
        }

        ratings.Add(new PartRating("r_cs", Power: RoundIfFinite(ocpAmperes * ocpAmperes * stage.PartValue(Part.RCs))));
        ratings.Add(new PartRating("c_out", Voltage: highestVout));
        return [.. ratings];
    }

    private static double? RoundIfFinite(double? value) =>
        value is { } known && double.IsFinite(known) ? Engineering.RoundToSignificantDigits(known, ReportedDigits) : null;
}
