using System.Text.Json.Serialization;
using Twin.Actors.Chips;

namespace Twin.Actors.Mirrors.Intake;

/// <summary>What a sample's time means. The names are sent between nodes.</summary>
[JsonConverter(typeof(WireNameConverter<SampleClock>))]
internal enum SampleClock
{
    /// <summary>The date and time by the device's clock, which may be wrong.</summary>
    Own,

    /// <summary>The time since the device started, counted from the start of 1970.</summary>
    Uptime,

    /// <summary>Nothing: the sample is dated when it arrives.</summary>
    Arrival,
}

/// <summary>A sample as its device dated it.</summary>
internal sealed record ClockedSample(TelemetrySample Sample, SampleClock Clock);

/// <summary>What one message of a device held: its samples, if any, and what was left out of them.</summary>
internal sealed record TelemetryReport(ImmutableArray<ClockedSample> Samples, ImmutableArray<Dropped> Dropped)
{
    public const int MaxSamples = 1000;

    /// <summary>A report that has one is taken only once, and is answered when its events are stored.</summary>
    public InboxStamp? Inbox { get; init; }

    public static TelemetryReport FromSample(TelemetrySample sample) => new([new ClockedSample(sample, SampleClock.Own)], []);

    /// <summary>The report of a message in which nothing could be read, or of so many that were turned away.</summary>
    public static TelemetryReport FromRefusal(string reason, long count = 1) =>
        new([], [new Dropped(DropCause.Refused, Key: null, reason, count)]);

    /// <summary>This report with the channels that the chip does not have moved from its samples to its drops.</summary>
    public TelemetryReport FitToChip(Chip chip)
    {
        var channelCount = chip.Drivers.Channels;
        if (Samples.All(clocked => HasOnlyChannels(clocked.Sample, channelCount)))
        {
            return this;
        }

        var tally = new DropTally(Dropped);
        var samples = ImmutableArray.CreateBuilder<ClockedSample>(Samples.Length);
        foreach (var clocked in Samples)
        {
            var byFit = (clocked.Sample.Channels ?? []).ToLookup(channel => IsAmong(channel, channelCount));
            foreach (var unknown in byFit[false])
            {
                var reason = $"{chip.Name} has channels 1 to {channelCount}, not {unknown.Channel}";
                tally.Add(new Dropped(DropCause.UnknownChannel, $"channels.{unknown.Channel}", reason));
            }

            samples.Add(clocked with { Sample = clocked.Sample with { Channels = [.. byFit[true]] } });
        }

        return this with { Samples = samples.MoveToImmutable(), Dropped = tally.Entries };
    }

    private static bool IsAmong(ChannelSample channel, int count) => channel.Channel >= 1 && channel.Channel <= count;

    private static bool HasOnlyChannels(TelemetrySample sample, int count) =>
        sample.Channels?.All(channel => IsAmong(channel, count)) ?? true;
}
