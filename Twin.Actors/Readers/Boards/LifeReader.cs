using Twin.Actors.Chips;
using Twin.Actors.Parsing;
using Twin.Actors.Parsing.Documents;

namespace Twin.Actors.Readers.Boards;

/// <summary>Reads a board's <c>leds.life</c>: the rows of its LEDs' TM-21 report.</summary>
internal static class LifeReader
{
    private const int MaxRows = 20;
    private const double SecondsPerHour = 3600;
    private const double MinL70Hours = 1;
    private const double MaxL70Hours = 1e9;
    private const double MinAlphaPerHour = 1e-12;
    private const double MaxB = 2;
    private const double LeastGapCelsius = 0.1;
    private const string Forms = "{ at: 85C, alpha: 7.3e-6, b: 1.02 } or { at: 85C, l70: 50000h }";

    /// <summary>The rows may come in any order. Null if the board gives none.</summary>
    public static LedLife? Read(DocumentNode leds)
    {
        if (leds.AsMapping()["life"] is not { } life)
        {
            return null;
        }

        ImmutableArray<DocumentNode> nodes = life is Sequence list ? list.Values : [life];
        if (nodes.Length is < 1 or > MaxRows)
        {
            throw life.Error($"give 1 to {MaxRows} rows, not {nodes.Length}");
        }

        var sorted = nodes.Select(node => (Node: node, Row: ReadRow(node))).OrderBy(item => item.Row.Celsius).ToList();
        foreach (var (cooler, hotter) in sorted.Zip(sorted.Skip(1)))
        {
            if (hotter.Row.Celsius - cooler.Row.Celsius < LeastGapCelsius)
            {
                throw hotter.Node.Error("two rows have this temperature; give only those for the board's current");
            }
        }

        return new LedLife([.. sorted.Select(item => item.Row)]);
    }

    /// <summary>Reads <c>51895h</c> or any other time. A bare number is in hours, as in a TM-21 report.</summary>
    public static double ReadHours(DocumentNode node)
    {
        var isBare = Quantity.TryParse(node.ReadText(), Dimension.Number, out var hours, out _);
        return isBare ? hours : node.ReadQuantity(Dimension.Seconds) / SecondsPerHour;
    }

    private static LifeRow ReadRow(DocumentNode node)
    {
        if (node is not Mapping)
        {
            throw node.ExpectedError($"a row such as {Forms}");
        }

        var row = node.AsMappingWithKeys("at", "alpha", "b", "l70");
        var celsius = row.Require("at").ReadQuantity(QuantityRange.Celsius);
        return (row["alpha"], row["b"], row["l70"]) switch
        {
            ({ } alpha, var b, null) => new LifeRow(celsius, ReadAlpha(alpha), b is null ? 1 : ReadB(b)),
            (null, null, { } l70) => LifeRow.FromL70(celsius, ReadL70Hours(l70)),
            _ => throw node.Error($"a row has either alpha and b, or l70: {Forms}"),
        };
    }

    private static double ReadAlpha(DocumentNode node)
    {
        var alpha = node.ReadQuantity(Dimension.Number);
        if (alpha is < MinAlphaPerHour or > LedLife.MaxAlphaPerHour)
        {
            throw node.Error("alpha is the decay per hour, from 1e-12 to 1, such as 7.3e-6; for a negative one, give l70");
        }

        return alpha;
    }

    private static double ReadB(DocumentNode node)
    {
        var b = node.ReadQuantity(Dimension.Number);
        if (b is <= LifeRow.EndShare or > MaxB)
        {
            throw node.Error("b is the light at the start, over 0.7 and up to 2, such as 1.02");
        }

        return b;
    }

    private static double ReadL70Hours(DocumentNode node)
    {
        var hours = ReadHours(node);
        if (hours is < MinL70Hours or > MaxL70Hours)
        {
            throw node.Error("l70 is the time until 70 % of the light is left, from 1 to 1e9 hours, such as 50000h");
        }

        return hours;
    }
}
