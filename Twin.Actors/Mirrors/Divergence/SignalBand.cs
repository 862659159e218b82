namespace Twin.Actors.Mirrors.Divergence;

/// <summary>The range of values that a signal may have, with both its ends.</summary>
internal readonly record struct SignalBand(double Low, double High)
{
    public double Width => High - Low;

    public static SignalBand Around(double centre, double halfWidth) => new(centre - halfWidth, centre + halfWidth);

    /// <summary>Moves each end outwards by <paramref name="amount"/>.</summary>
    public SignalBand Widen(double amount) => new(Low - amount, High + amount);

    /// <summary>The narrowest band that holds both.</summary>
    public SignalBand Union(SignalBand other) => new(Math.Min(Low, other.Low), Math.Max(High, other.High));

    /// <summary>What lies in both; this band, if nothing does.</summary>
    public SignalBand Intersect(SignalBand other) =>
        IsDisjointFrom(other) ? this : new(Math.Max(Low, other.Low), Math.Min(High, other.High));

    public bool IsDisjointFrom(SignalBand other) => Low > other.High || High < other.Low;

    /// <summary>How far outside the band a value lies; 0 when it is inside.</summary>
    public double DistanceTo(double value) => Math.Max(0, Math.Max(Low - value, value - High));
}
