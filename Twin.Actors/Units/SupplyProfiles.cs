using Twin.Actors.Circuit;

namespace Twin.Actors.Units;

/// <summary>Supply profiles shaped after ISO 16750-2 as vendors' datasheets quote it. They certify nothing.</summary>
internal static class SupplyProfiles
{
    /// <summary>The points of the piecewise-linear VCC waveform of a profile that begins now.</summary>
    /// <param name="restVolts">Where VCC returns to.</param>
    public static ImmutableArray<VccCorner> CreateCourse(SupplyProfile profile, long nowNs, double restVolts)
    {
        var legs = profile switch
        {
            SupplyProfile.Crank1 => Crank(lowVolts: 8, plateauVolts: 9.5, plateauMs: 1_000, recoveryMs: 40, restVolts),
            SupplyProfile.Crank2 => Crank(lowVolts: 4.5, plateauVolts: 6.5, plateauMs: 10_000, recoveryMs: 100, restVolts),
            SupplyProfile.Crank4 => Crank(lowVolts: 6, plateauVolts: 6.5, plateauMs: 10_000, recoveryMs: 100, restVolts),
            SupplyProfile.LoadDump => Surge(volts: 35, forMs: 400, restVolts),

            // A jump start.
            _ => Surge(volts: 24, forMs: 60_000, restVolts),
        };

        var course = ImmutableArray.CreateBuilder<VccCorner>(legs.Length);
        var atNs = nowNs;
        foreach (var leg in legs)
        {
            atNs += leg.Ms * VirtualTime.Millisecond;
            course.Add(new VccCorner(atNs, leg.ToVolts));
        }

        return course.MoveToImmutable();
    }

    /// <summary>A dip as the starter engages, a plateau while it turns the engine, and the recovery.</summary>
    private static ProfileLeg[] Crank(double lowVolts, double plateauVolts, long plateauMs, long recoveryMs, double restVolts) =>
    [
        new(Ms: 5, lowVolts),
        new(Ms: 15, lowVolts),
        new(Ms: 50, plateauVolts),
        new(plateauMs, plateauVolts),
        new(recoveryMs, restVolts),
    ];

    /// <summary>A step up, a flat top and a step back.</summary>
    private static ProfileLeg[] Surge(double volts, long forMs, double restVolts) =>
    [
        new(Ms: 0, volts),
        new(forMs, volts),
        new(Ms: 0, restVolts),
    ];

    /// <summary>A straight line that takes a time to reach a voltage.</summary>
    private readonly record struct ProfileLeg(long Ms, double ToVolts);
}
