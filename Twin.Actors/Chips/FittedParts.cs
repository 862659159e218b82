namespace Twin.Actors.Chips;

/// <summary>Which parts a board has: those that it gives a value, and the diodes and FETs that its topology implies.</summary>
internal static class FittedParts
{
    /// <summary>A diode or a FET. It can open and short, but has no value to give or to drift.</summary>
    public static bool IsSemiconductor(this Part part) =>
        part is Part.DiodeOut or Part.DiodeFreewheel or Part.FetLow or Part.FetHigh;

    public static bool HasPart(this BoardModel model, Part part) => part switch
    {
        Part.DiodeOut or Part.FetLow => model.Board.Topology != Topology.Buck,
        Part.DiodeFreewheel or Part.FetHigh => model.Board.Topology != Topology.Boost,
        _ => model.GetPartValue(part) is not null,
    };

    public static IEnumerable<Part> ListParts(this BoardModel model) => Enum.GetValues<Part>().Where(model.HasPart);

    /// <summary>Why a value for a diode or a FET is refused.</summary>
    public static string DescribeNoValue(Part part) => $"{part.Wire()} has no value; it can only fail open or short";
}
