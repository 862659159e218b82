using Twin.Actors.Chips;
using Twin.Host.Formats.Payloads;
using Twin.Host.Parsing;

namespace Twin.Host.Dashboard.Unit;

/// <summary>How a knob reads and writes its quantity.</summary>
public sealed class Scale
{
    private readonly QuantityRange range;

    private Scale(QuantityRange range) => this.range = range;

    public static Scale Volts { get; } = new(QuantityRange.Volts);

    public static Scale Celsius { get; } = new(QuantityRange.Celsius);

    public static Scale Duty { get; } = new(QuantityRange.Share);

    public static Scale PwmFrequency { get; } = new(InputReader.PwmFrequency);

    public static Scale Sync { get; } = new(InputReader.SyncFrequency with { Min = 0 });

    public string Write(double value) => Engineering.Format(value, range.Dimension);

    /// <exception cref="InputException">It is no such quantity, or an impossible one.</exception>
    public double Read(string text, string label) =>
        // The field shows percent, so a bare number typed over it is in percent too.
        Quantity.Parse(this == Duty && !text.Contains('%', StringComparison.Ordinal) ? text + "%" : text, range, label);
}
