using Twin.Actors.Circuit;

namespace Twin.Actors.Units;

/// <summary>Supply profiles shaped after ISO 16750-2 as vendors' datasheets quote it. They certify nothing.</summary>
internal static class SupplyProfiles
{
    /// <param name="restVolts">Where VCC returns to.</param>
    public static ImmutableArray<VccCorner> Course(SupplyProfile profile, long nowNs, double restVolts)
    {
        (long AfterMs, double Volts)[] legs = profile switch
        {
            SupplyProfile.Crank1 => Crank(lowVolts: 8, plateauVolts: 9.5, plateauMs: 1_000, recoveryMs: 40),
            SupplyProfile.Crank2 => Crank(lowVolts: 4.5, plateauVolts: 6.5, plateauMs: 10_000, recoveryMs: 100),
            SupplyProfile.Crank4 => Crank(lowVolts: 6, plateauVolts: 6.5, plateauMs: 10_000, recoveryMs: 100),
            SupplyProfile.LoadDump => [(0, 35), (400, 35), (0, restVolts)],
            _ => [(0, 24), (60_000, 24), (0, restVolts)],
        };
        return [.. legs.Select(leg => new VccCorner(nowNs += leg.AfterMs * VirtualTime.Millisecond, leg.Volts))];

        (long, double)[] Crank(double lowVolts, double plateauVolts, long plateauMs, long recoveryMs) =>
            [(5, lowVolts), (15, lowVolts), (50, plateauVolts), (plateauMs, plateauVolts), (recoveryMs, restVolts)];
    }
}
