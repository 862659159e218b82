using Twin.Actors.Chips;
using Twin.Actors.Units;

namespace Twin.Actors.Mirrors;

/// <summary>What a log's sample must satisfy before a mirror sees it. A live one loses what does not fit.</summary>
internal static class TelemetryRules
{
    /// <summary>Checks that a sample names only channels that the chip has. Returns null if it does.</summary>
    public static Refusal? Check(BoardModel model, TelemetrySample sample)
    {
        var channelCount = model.Chip.Drivers.Channels;
        foreach (var channel in sample.Channels ?? [])
        {
            if (channel.Channel < 1 || channel.Channel > channelCount)
            {
                var reason = $"{model.Chip.Name} has channels 1 to {channelCount}, not {channel.Channel}";
                return new Refusal("channels.channel", reason);
            }
        }

        return null;
    }
}
