namespace Twin.Host.Formats.Payloads;

/// <summary>How a device writes one signal. Its value in SI units or °C is the bare number x Scale + Offset.</summary>
internal sealed record ReadingFormat
{
    public static ReadingFormat Plain { get; } = new();

    public static ReadingFormat Averaged { get; } = new() { IsAveraged = true };

    public double Scale { get; init; } = 1;

    public double Offset { get; init; }

    /// <summary>The reading is an LED current's mean over the PWM period.</summary>
    public bool IsAveraged { get; init; }

    /// <summary>For a pin: the word or number that means asserted, or for EN high. Another means the opposite.</summary>
    public string? Asserted { get; init; }

    /// <summary>The value in SI units or °C.</summary>
    public double Convert(double raw)
    {
        const double LargestDecimal = 7e28;
        var value = (raw * Scale) + Offset;
        var isConverted = Scale != 1 || Offset != 0;

        // A decimal keeps 15 digits, so that 50.5 mA is shown as 0.0505 A and not as 0.050500000000000003 A.
        return isConverted && Math.Abs(value) < LargestDecimal ? (double)(decimal)value : value;
    }
}
