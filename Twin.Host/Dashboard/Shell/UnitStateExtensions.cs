namespace Twin.Host.Dashboard.Shell;

/// <summary>What the pages need to know about a unit's state, beyond its own properties.</summary>
internal static class UnitStateExtensions
{
    private const string StandInLabel = "stand_in";

    /// <summary>The channels that the board uses.</summary>
    public static IEnumerable<ChannelState> UsedChannels(this UnitState state) =>
        state.Channels.Where(channel => !state.IsChannelUnused(channel));

    /// <summary>Whether the board disables the channel. For a real unit, the answer comes from its simulated twin.</summary>
    public static bool IsChannelUnused(this UnitState state, ChannelState channel)
    {
        var modelled = state.FindExpectedChannel(channel.Channel) ?? channel;
        return modelled.Status == ChannelStatus.Unused;
    }

    /// <summary>The same channel of a real unit's twin; null for a simulated unit.</summary>
    public static ChannelState? FindExpectedChannel(this UnitState state, int channelNumber) =>
        state.Expected?.Channels.FirstOrDefault(channel => channel.Channel == channelNumber);

    /// <summary>Whether the demo, and not hardware, sends this real unit's telemetry.</summary>
    public static bool IsStandIn(this UnitState state) =>
        state.Source == UnitSource.Real && state.Labels?.ContainsKey(StandInLabel) == true;
}
