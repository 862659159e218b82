using Twin.Actors.Chips;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Parsing;

/// <summary>The values that a quantity can have at all. It is far wider than what a datasheet recommends.</summary>
internal readonly record struct QuantityRange(Dimension Dimension, double Min, double Max)
{
    private const double Year = 365.25 * 86400;

    public static QuantityRange Volts { get; } = new(Dimension.Volts, 0, 1000);

    public static QuantityRange Celsius { get; } = new(Dimension.Celsius, -273, 1000);

    public static QuantityRange Share { get; } = new(Dimension.Ratio, 0, 1);

    /// <summary>A moment of virtual time, or a span that may be empty.</summary>
    public static QuantityRange Time { get; } = new(Dimension.Seconds, 0, 100 * Year);

    public static QuantityRange Span { get; } = Time with { Min = 1e-9 };

    public static QuantityRange Of(Part part) => part.MeasuredIn() switch
    {
        Dimension.Farads => new(Dimension.Farads, part is Part.CIssLow or Part.CIssHigh or Part.CSscg ? 0 : 1e-13, 1),
        Dimension.Henries => new(Dimension.Henries, 1e-9, 1),
        _ => new(Dimension.Ohms, part == Part.Esr ? 0 : 1e-6, 1e12),
    };

    public bool Holds(double value) => value >= Min && value <= Max;

    public string Refusal(string written, double value) =>
        $"{Spelling.Quote(written)} is not possible; it must be from {Show(Min)} to {Show(Max)}"
        + (Dimension == Dimension.Ratio && value > 1 && Holds(value / 100) ? $". Did you mean {value}%?" : "");

    private string Show(double end) =>
        Dimension == Dimension.Seconds && end >= Year ? $"{end / Year} years" : Engineering.Format(end, Dimension);
}
