using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <summary>A chip block as a plain state machine. It hears a round of messages, then acts on them all at once.</summary>
internal interface IBlock
{
    BlockState State { get; }

    void Hear(BlockMessage message, List<BlockMessage> say);

    void Act(List<BlockMessage> say);
}

internal abstract record BlockState
{
    /// <summary>The next moment at which the block would act unprompted.</summary>
    public long DueNs { get; init; } = VirtualTime.Never;
}

internal sealed record BlockStates(
    OscillatorState Oscillator, SupplyState Supply, ImmutableArray<ChannelDriverState> Channels,
    DcDcState DcDc, ProtectionsState Protections)
{
    /// <summary>A board that has never had power.</summary>
    public static BlockStates Cold(Wiring wiring, Conditions conditions, long atNs)
    {
        var supply = SupplyState.Cold(wiring, conditions, atNs);
        return new(
            new OscillatorState(atNs, new Clock(0, PwmWave.Low)),
            supply,
            [.. Enumerable.Repeat(ChannelDriverState.Untripped, wiring.Chip.Drivers.Channels)],
            new DcDcState(new Rail { AtNs = atNs }) { Repose = new SteadyState(0) },
            new ProtectionsState { Tripped = supply.Tripped, ChannelsTripped = [.. new ulong[wiring.EnabledChannels]] });
    }
}
