using Twin.Actors.Chips;
using Twin.Actors.Parsing;
using Twin.Actors.Parsing.Documents;

namespace Twin.Actors.Readers.Boards;

/// <summary>Reads a board's <c>leds</c>.</summary>
internal static class LedsReader
{
    private const int MaxPoints = 200;

    /// <summary>Keeps an LED's lowest forward voltage above zero.</summary>
    private const double MaxVfToleranceShare = 0.99;

    private static readonly string[] Keys = ["series", "strings", "vf", "vf_tolerance", "tempco", "curve", "theta", "life"];
    private static readonly QuantityRange Vf = new(Dimension.Volts, 0.1, 100);
    private static readonly QuantityRange Tempco = new(Dimension.VoltsPerCelsius, -0.1, 0.1);
    private static readonly QuantityRange Theta = new(Dimension.CelsiusPerWatt, 0, 10_000);
    private static readonly QuantityRange PointAmperes = new(Dimension.Amperes, 0, 100);
    private static readonly QuantityRange PointVolts = Vf with { Min = 0 };

    /// <summary>Reads how many LEDs there are. <see cref="AddVoltages"/> reads the rest.</summary>
    public static Leds ReadLayout(DocumentNode node, Chip chip)
    {
        var map = node.AsMappingWithKeys(Keys);
        var strings = map.Require("strings").ReadWholeNumber(1, int.MaxValue);
        if (strings > chip.Drivers.Channels)
        {
            throw map.Require("strings").Error(
                $"{chip.Name} has {chip.Drivers.Channels} channels, so it cannot drive {strings} strings");
        }

        return new Leds(map.Require("series").ReadWholeNumber(1, BoardReader.MaxLedsInString), strings, Vf: 0);
    }

    /// <param name="designAmperes">The current at which vf is given.</param>
    public static Leds AddVoltages(Leds layout, DocumentNode node, LedCurve? curve, double designAmperes)
    {
        var map = node.AsMapping();
        var vf = ReadVf(map, curve, designAmperes);
        return layout with
        {
            Vf = vf,
            VfTolerance = map["vf_tolerance"] is { } tolerance ? ReadVfToleranceVolts(tolerance, vf) : layout.VfTolerance,
            Tempco = map["tempco"]?.ReadQuantity(Tempco) ?? layout.Tempco,
        };
    }

    /// <summary>Reads <c>curve</c>: points, or a SPICE <c>.model</c> line. Null if the board gives none.</summary>
    public static LedCurve? ReadCurve(DocumentNode node) => node.AsMappingWithKeys(Keys)["curve"] switch
    {
        null => null,
        Sequence points => ReadPoints(points),
        Scalar line => SpiceModelReader.Read(line),
        var other => throw other.ExpectedError("points such as [[1mA, 2.65V], [20mA, 2.95V]], or a SPICE .model line"),
    };

    public static double ReadTheta(DocumentNode node) => node.AsMapping()["theta"]?.ReadQuantity(Theta) ?? 0;

    private static double ReadVf(Mapping map, LedCurve? curve, double designAmperes)
    {
        if (curve is null)
        {
            return map.Require("vf").ReadQuantity(Vf);
        }

        var curveVolts = curve.VoltsAt(designAmperes);
        if (!Vf.Contains(curveVolts))
        {
            var volts = Engineering.Format(curveVolts, Dimension.Volts);
            var amperes = Engineering.Format(designAmperes, Dimension.Amperes);
            throw map.Require("curve").Error($"this gives {volts} at the board's {amperes}; 0.1 V to 100 V is possible");
        }

        return map["vf"]?.ReadQuantity(Vf) ?? curveVolts;
    }

    /// <summary>Reads <c>0.1V</c>, <c>±0.1V</c> or <c>3%</c>.</summary>
    private static double ReadVfToleranceVolts(DocumentNode node, double vf)
    {
        var unsigned = new Scalar(node.Place, node.ReadText().Trim().TrimStart('±'));
        if (unsigned.ReadText().EndsWith('%'))
        {
            return vf * unsigned.ReadQuantity(QuantityRange.Share with { Max = MaxVfToleranceShare });
        }

        return unsigned.ReadQuantity(QuantityRange.Volts with { Max = vf * MaxVfToleranceShare });
    }

    /// <summary>The points may come in any order.</summary>
    private static PointCurve ReadPoints(Sequence list)
    {
        if (list.Values.Length is < 2 or > MaxPoints)
        {
            throw list.Error($"a curve has 2 to {MaxPoints} points, not {list.Values.Length}");
        }

        var sorted = list.Values
            .Select(node => (Node: node, Point: ReadPoint(node)))
            .OrderBy(item => item.Point.Amperes)
            .ToList();
        foreach (var (lower, higher) in sorted.Zip(sorted.Skip(1)))
        {
            if (higher.Point.Amperes == lower.Point.Amperes)
            {
                throw higher.Node.Error("two points have this current");
            }

            if (higher.Point.Volts <= lower.Point.Volts)
            {
                throw higher.Node.Error($"the voltage must rise with the current, but the curve has {Describe(lower.Point)}");
            }
        }

        // A sweep often begins at the origin, but no LED goes from there in a straight line.
        var beginsAtOrigin = sorted.Count > 2 && sorted[0].Point == default;
        return new PointCurve([.. sorted.Skip(beginsAtOrigin ? 1 : 0).Select(item => item.Point)]);
    }

    private static LedPoint ReadPoint(DocumentNode node)
    {
        if (node is not Sequence { Values: [var amperes, var volts] })
        {
            throw node.Error("a point is a current and then a voltage, such as [20mA, 2.95V]");
        }

        return new LedPoint(amperes.ReadQuantity(PointAmperes), volts.ReadQuantity(PointVolts));
    }

    private static string Describe(LedPoint point) =>
        $"{Engineering.Format(point.Volts, Dimension.Volts)} at {Engineering.Format(point.Amperes, Dimension.Amperes)}";
}
