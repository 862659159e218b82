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
}
