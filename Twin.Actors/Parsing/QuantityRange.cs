using Twin.Actors.Chips;
using Twin.Actors.Parsing.Documents;

namespace Twin.Actors.Parsing;

/// <summary>The values that a quantity can have at all. It is far wider than what a datasheet recommends.</summary>
internal readonly record struct QuantityRange(Dimension Dimension, double Min, double Max)
{
    private const double SecondsPerYear = 365.25 * 86400;

    public static QuantityRange Volts { get; } = new(Dimension.Volts, 0, 1000);

    public static QuantityRange Celsius { get; } = new(Dimension.Celsius, -273, 1000);

    /// <summary>0 to 100 %.</summary>
    public static QuantityRange Share { get; } = new(Dimension.Ratio, 0, 1);

    /// <summary>A moment of virtual time, or a duration that may be zero.</summary>
    public static QuantityRange Time { get; } = new(Dimension.Seconds, 0, 100 * SecondsPerYear);

    /// <summary>A duration of at least a nanosecond.</summary>
    public static QuantityRange Duration { get; } = Time with { Min = 1e-9 };

    /// <summary>The values of a board's part. Only parasitics and the SSCG capacitor may be zero.</summary>
    public static QuantityRange ForPart(Part part)
    {
        var mayBeZero = part is Part.CIssLow or Part.CIssHigh or Part.CSscg or Part.Esr;
        QuantityRange range = part.GetDimension() switch
        {
            Dimension.Farads => new(Dimension.Farads, 1e-13, 1),
            Dimension.Henries => new(Dimension.Henries, 1e-9, 1),
            _ => new(Dimension.Ohms, 1e-6, 1e12),
        };
        return mayBeZero ? range with { Min = 0 } : range;
    }

    public bool Contains(double value) => value >= Min && value <= Max;

    /// <summary>Says why a value outside the range is refused.</summary>
    public string DescribeRefusal(string written, double value)
    {
        var message = $"{Spelling.Quote(written)} is not possible; it must be from {FormatLimit(Min)} to {FormatLimit(Max)}";
        var looksLikePercent = Dimension == Dimension.Ratio && value > 1 && Contains(value / 100);
        return looksLikePercent ? $"{message}. Did you mean {value}%?" : message;
    }

    private string FormatLimit(double limit)
    {
        var isYears = Dimension == Dimension.Seconds && limit >= SecondsPerYear;
        return isYears ? $"{limit / SecondsPerYear} years" : Engineering.Format(limit, Dimension);
    }
}
