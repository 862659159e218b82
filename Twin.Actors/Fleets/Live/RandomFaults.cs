using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Fleets.Live;

/// <summary>
/// A unit's random faults: a Poisson process in the unit's own time. Each draw is a hash of the unit's seed and that time, so
/// there is no generator whose state would have to be stored.
/// </summary>
internal static class RandomFaults
{
    // The mix is assumed, as strings fail far more often than the rail: 40 % led-open, 35 % led-short, 15 % vf-drift, 7 %
    // led-gnd-short and 3 % vout-short. The constants are the cumulative probabilities.
    private const double LedOpenBelow = 0.40;
    private const double LedShortBelow = 0.75;
    private const double VfDriftBelow = 0.90;
    private const double LedGndShortBelow = 0.97;

    /// <summary>Assumed.</summary>
    private const int MaxShortedLeds = 4;

    /// <summary>Assumed. A random drift is between this voltage and 1 V above it.</summary>
    private const double MinDriftVolts = 0.3;

    private const double SecondsPerHour = 3600;

    /// <summary>The bits of precision in a double.</summary>
    private const int FractionBits = 53;

    /// <summary>When the first fault after a moment is due, in the unit's own time; null if there will be none.</summary>
    public static long? DrawNextTimeNs(UnitDefinition unit, long afterNs)
    {
        if (unit.FaultsPerHour <= 0)
        {
            return null;
        }

        // The gaps of a Poisson process are exponential: gap = -ln(1 - U) / rate, with U uniform.
        var gapSeconds = -Math.Log(1 - DrawUniform(unit, afterNs, "gap")) * SecondsPerHour / unit.FaultsPerHour;
        var nextNs = VirtualTime.After(afterNs, VirtualTime.FromSeconds(gapSeconds));
        if (nextNs == VirtualTime.Never)
        {
            return null;
        }

        // Commands are timed in whole microseconds, so round up to the next one.
        return nextNs - (nextNs % VirtualTime.Microsecond) + VirtualTime.Microsecond;
    }

    /// <summary>The fault that comes at one of the moments that <see cref="DrawNextTimeNs"/> gave.</summary>
    public static Fault DrawFault(UnitDefinition unit, long atNs)
    {
        var leds = unit.Device.Board.Leds;
        var channel = 1 + (int)(DrawUniform(unit, atNs, "channel") * leds.Strings);
        var size = DrawUniform(unit, atNs, "size");
        var shortedLeds = 1 + (int)(size * Math.Min(MaxShortedLeds, leds.Series));
        var driftVolts = Math.Round(MinDriftVolts + size, digits: 1);
        return DrawUniform(unit, atNs, "kind") switch
        {
            < LedOpenBelow => new Fault(FaultKind.LedOpen) { Channel = channel },
            < LedShortBelow => new Fault(FaultKind.LedShort) { Channel = channel, Leds = shortedLeds },
            < VfDriftBelow => new Fault(FaultKind.VfDrift) { Channel = channel, Volts = driftVolts },
            < LedGndShortBelow => new Fault(FaultKind.LedGndShort) { Channel = channel },
            _ => new Fault(FaultKind.VoutShort),
        };
    }

    /// <summary>A number from 0 up to but not including 1, from the top bits of a 64-bit hash.</summary>
    /// <param name="purpose">Makes the draws for one moment independent of each other.</param>
    private static double DrawUniform(UnitDefinition unit, long ns, string purpose)
    {
        var hash = Variation.DeriveSeed(unit.Seed, $"{purpose} {ns}");
        return (hash >> (64 - FractionBits)) / (double)(1UL << FractionBits);
    }
}
