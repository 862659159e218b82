using Twin.Actors.Chips;
using Twin.Actors.Units;

namespace Twin.Actors.Mirrors;

/// <summary>What a sample must satisfy before a mirror sees it. Each check returns null for a sample that passes.</summary>
internal static class TelemetryRules
{
    /// <summary>Room for a clock that runs a little fast. A sample dated later would make every true one stale.</summary>
    public static TimeSpan MaxClockLead { get; } = TimeSpan.FromMinutes(5);

    /// <summary>Checks a live sample against the service's clock, and then against the board.</summary>
    public static Refusal? Check(BoardModel model, TelemetrySample sample, DateTime now)
    {
        if (sample.Time - now > MaxClockLead)
        {
            var minutes = MaxClockLead.TotalMinutes;
            return new Refusal("time", $"{sample.Time:O} is more than {minutes} minutes ahead of the service's clock ({now:O})");
        }

        return Check(model, sample);
    }

    /// <summary>Checks that a sample names only channels that the chip has.</summary>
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
