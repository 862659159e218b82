namespace Twin.Actors.Circuit;

/// <summary>The values from one to another, both included.</summary>
internal readonly record struct Interval(double Low, double High)
{
    public static Interval All { get; } = new(double.NegativeInfinity, double.PositiveInfinity);

    public static Interval Empty { get; } = new(double.PositiveInfinity, double.NegativeInfinity);

    public bool Contains(double value) => value >= Low && value <= High;

    public Interval Intersect(Interval other) => new(Math.Max(Low, other.Low), Math.Min(High, other.High));
}
