using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Fleets.Live;

/// <summary>A unit's random faults: a Poisson process in its own time, decided by its seed alone.</summary>
internal static class RandomFaults
{
    /// <summary>Null when there is none to come.</summary>
    public static long? NextAfter(UnitDefinition unit, long ns)
    {
        if (unit.FaultsPerHour <= 0)
        {
            return null;
        }

        var seconds = -Math.Log(1 - Draw(unit, ns, "gap")) * 3600 / unit.FaultsPerHour;
        var next = VirtualTime.After(ns, VirtualTime.FromSeconds(seconds));
        return next == VirtualTime.Never ? null : next - (next % VirtualTime.Microsecond) + VirtualTime.Microsecond;
    }

    /// <summary>The shares are assumed: strings fail far more often than the rail does.</summary>
    public static Fault At(UnitDefinition unit, long ns)
    {
        var leds = unit.Device.Board.Leds;
        var (channel, size) = (1 + (int)(Draw(unit, ns, "channel") * leds.Strings), Draw(unit, ns, "size"));
        return Draw(unit, ns, "kind") switch
        {
            < 0.40 => new Fault(FaultKind.LedOpen) { Channel = channel },
            < 0.75 => new Fault(FaultKind.LedShort) { Channel = channel, Leds = 1 + (int)(size * Math.Min(4, leds.Series)) },
            < 0.90 => new Fault(FaultKind.VfDrift) { Channel = channel, Volts = Math.Round(0.3 + size, 1) },
            < 0.97 => new Fault(FaultKind.LedGndShort) { Channel = channel },
            _ => new Fault(FaultKind.VoutShort),
        };
    }

    private static double Draw(UnitDefinition unit, long ns, string name) =>
        (Variation.SeedFor(unit.Seed, $"{name} {ns}") >> 11) / (double)(1UL << 53);
}
