namespace Twin.Actors.Mirrors.Divergence;

/// <summary>The values that a signal may have.</summary>
internal readonly record struct SignalBand(double Low, double High)
{
    public double Width => High - Low;

    public static SignalBand Around(double centre, double reach) => new(centre - reach, centre + reach);

    public SignalBand Widened(double by) => new(Low - by, High + by);

    public SignalBand Joined(SignalBand other) => new(Math.Min(Low, other.Low), Math.Max(High, other.High));

    /// <summary>How far outside it a value lies; 0 when inside.</summary>
    public double Excess(double value) => Math.Max(0, Math.Max(Low - value, value - High));
}
