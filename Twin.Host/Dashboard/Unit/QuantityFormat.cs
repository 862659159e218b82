using Twin.Actors.Chips;
using Twin.Actors.Readers.Commands;

namespace Twin.Host.Dashboard.Unit;

/// <summary>How a <see cref="QuantityInput"/> shows its value, and parses what is typed into it.</summary>
public sealed class QuantityFormat
{
    private readonly QuantityRange range;

    private QuantityFormat(QuantityRange range) => this.range = range;

    public static QuantityFormat Volts { get; } = new(QuantityRange.Volts);

    public static QuantityFormat Celsius { get; } = new(QuantityRange.Celsius);

    public static QuantityFormat Duty { get; } = new(QuantityRange.Share);

    public static QuantityFormat PwmFrequency { get; } = new(InputReader.PwmFrequency);

    /// <summary>Accepts 0, which means that there is no SYNC signal.</summary>
    public static QuantityFormat SyncFrequency { get; } = new(InputReader.SyncFrequency with { Min = 0 });

    public string ToText(double value) => Engineering.Format(value, range.Dimension);

    /// <param name="label">Names the field in an error message.</param>
    /// <exception cref="InputException">The text is not this kind of quantity, or is out of range.</exception>
    public double Parse(string text, string label)
    {
        // The duty field shows percent, so a bare number typed over it is in percent too.
        var isBarePercent = this == Duty && !text.Contains('%', StringComparison.Ordinal);
        var textWithUnit = isBarePercent ? text + "%" : text;
        return Quantity.Parse(textWithUnit, range, label);
    }
}
