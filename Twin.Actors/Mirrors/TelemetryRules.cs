using Twin.Actors.Chips;
using Twin.Actors.Units;

namespace Twin.Actors.Mirrors;

/// <summary>What a sample must satisfy before a mirror sees it.</summary>
internal static class TelemetryRules
{
    /// <summary>
    /// Room for a clock that runs a little fast. A sample dated later would shut out every true one until then.
    /// </summary>
    public static TimeSpan MaxLead { get; } = TimeSpan.FromMinutes(5);

    public static Refusal? Check(BoardModel model, TelemetrySample sample, DateTime now) =>
        sample.Time - now > MaxLead
            ? new("time", $"{sample.Time:O} is more than {MaxLead.TotalMinutes} minutes ahead of the service's clock ({now:O})")
            : Check(model, sample);

    public static Refusal? Check(BoardModel model, TelemetrySample sample)
    {
        var chip = model.Chip;
        foreach (var channel in sample.Channels ?? [])
        {
            if (channel.Channel < 1 || channel.Channel > chip.Drivers.Channels)
            {
                return new("channels.channel", $"{chip.Name} has channels 1 to {chip.Drivers.Channels}, not {channel.Channel}");
            }
        }

        return null;
    }
}
