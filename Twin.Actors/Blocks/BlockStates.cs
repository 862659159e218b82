using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <summary>The states of all the blocks of one unit.</summary>
internal sealed record BlockStates(
    OscillatorState Oscillator,
    SupplyState Supply,
    ImmutableArray<ChannelDriverState> Channels,
    DcDcState DcDc,
    ProtectionsState Protections)
{
    /// <summary>A board that has never had power.</summary>
    public static BlockStates Unpowered(Wiring wiring, Conditions conditions, long atNs)
    {
        var supply = SupplyState.Unpowered(wiring, conditions, atNs);
        return new BlockStates(
            new OscillatorState(atNs, new Clock(Millihertz: 0, PwmWave.Low)),
            supply,
            [.. Enumerable.Repeat(ChannelDriverState.Untripped, wiring.Chip.Drivers.Channels)],
            new DcDcState(new Rail { AtNs = atNs }) { Steady = new SteadyState(MeanVolts: 0) },
            new ProtectionsState { Tripped = supply.Tripped, ChannelsTripped = [.. new ulong[wiring.EnabledChannels]] });
    }
}
