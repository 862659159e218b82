using Twin.Actors.Chips;

namespace Twin.Actors.Circuit;

/// <summary>A comparator with this unit's own levels. Reaching a level is enough to cross it.</summary>
internal readonly record struct Comparator(SensedPin Pin, bool Above, double Trip, double Release)
{
    public bool Answer(bool tripped, double value) =>
        Above ? value >= Trip || (tripped && value > Release) : value <= Trip || (tripped && value < Release);

    /// <summary>The values that leave its answer as it is.</summary>
    public Interval Quiet(bool tripped) => (Above, tripped) switch
    {
        (true, false) => Interval.All with { High = Math.BitDecrement(Trip) },
        (false, false) => Interval.All with { Low = Math.BitIncrement(Trip) },
        (true, true) => Interval.All with { Low = Math.Min(Trip, Math.BitIncrement(Release)) },
        (false, true) => Interval.All with { High = Math.Max(Trip, Math.BitDecrement(Release)) },
    };

    /// <summary>A level with its unit: <c>4.5 V</c>.</summary>
    public string Format(double level) => Engineering.Format(level, Pin switch
    {
        SensedPin.Junction => Dimension.Celsius,
        SensedPin.RtPin or SensedPin.IsetPin => Dimension.Ohms,
        _ => Dimension.Volts,
    });
}

/// <summary>The values from one to another, both included.</summary>
internal readonly record struct Interval(double Low, double High)
{
    public static Interval All { get; } = new(double.NegativeInfinity, double.PositiveInfinity);

    public static Interval Empty { get; } = new(double.PositiveInfinity, double.NegativeInfinity);

    public bool Holds(double value) => value >= Low && value <= High;

    public Interval Within(Interval other) => new(Math.Max(Low, other.Low), Math.Min(High, other.High));
}

/// <summary>The answers of a chip's comparators are the bits of one number.</summary>
internal static class Bits
{
    public static bool Has(this ulong bits, int bit) => ((bits >> bit) & 1) != 0;

    public static ulong With(this ulong bits, int bit, bool set) => set ? bits | (1UL << bit) : bits & ~(1UL << bit);
}
