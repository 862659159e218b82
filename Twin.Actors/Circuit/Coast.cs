using System.Text.Json.Serialization;

namespace Twin.Actors.Circuit;

/// <summary>
/// A step without switching, in which c_out runs down into one straight piece of the load, I = I0 + G x (V - V0):
/// V(t) = V0 + slope x tau x (1 - exp(-t / tau)).
/// </summary>
/// <param name="VoltsPerSecond">The slope at the start, -I0 / c_out.</param>
/// <param name="DecayPerSecond">1 / tau = G / c_out; 0 for a constant current.</param>
/// <param name="LowestVolts">The level at which the coast must end.</param>
internal readonly record struct Coast(
    long EndNs, double VoltsPerSecond, [property: JsonPropertyName("PerSecond")] double DecayPerSecond, double LowestVolts)
{
    /// <summary>Under this t / tau the exponential is a straight line, and its formula would lose precision.</summary>
    private const double LinearBelow = 1e-6;

    /// <summary>COMP is clamped to SS and rises with it, but is still too low for a pulse.</summary>
    public bool CompRidesSs { get; init; }

    public double VoltsAfter(double startVolts, long ns)
    {
        var seconds = ns * 1e-9;
        var timeConstants = DecayPerSecond * seconds;
        var secondsAtFirstSlope = timeConstants < LinearBelow ? seconds : (1 - Math.Exp(-timeConstants)) / DecayPerSecond;
        return Math.Max(LowestVolts, startVolts + (VoltsPerSecond * secondsAtFirstSlope));
    }

    /// <summary>How long it takes to reach its lowest voltage: t = -tau x ln(1 - (V - V0) / (slope x tau)).</summary>
    public long NsToLowest(double startVolts)
    {
        var secondsAtFirstSlope = VoltsPerSecond < 0 ? (LowestVolts - startVolts) / VoltsPerSecond : double.PositiveInfinity;
        var shareOfWholeFall = DecayPerSecond * secondsAtFirstSlope;
        if (shareOfWholeFall < 1)
        {
            var isLinear = shareOfWholeFall < LinearBelow;
            var seconds = isLinear ? secondsAtFirstSlope : -Math.Log(1 - shareOfWholeFall) / DecayPerSecond;

            // One nanosecond more, so that a coast always has a length.
            return VirtualTime.After(1, VirtualTime.FromSeconds(seconds));
        }

        return VirtualTime.Never;
    }
}
