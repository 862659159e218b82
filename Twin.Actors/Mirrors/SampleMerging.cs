using Twin.Actors.Chips;
using Twin.Actors.Mirrors.Divergence;

namespace Twin.Actors.Mirrors;

/// <summary>Merges a unit's samples. A sample may leave values out, and then the earlier ones stand.</summary>
internal static class SampleMerging
{
    /// <summary>The sample, with each value that it leaves out taken from <paramref name="earlier"/>.</summary>
    public static TelemetrySample FillGapsFrom(this TelemetrySample sample, TelemetrySample? earlier)
    {
        if (earlier is null)
        {
            return sample;
        }

        var merged = sample with
        {
            Vcc = sample.Vcc ?? earlier.Vcc,
            En = sample.En ?? earlier.En,
            Pwm = earlier.Pwm is { } pwm ? new(sample.Pwm?.Frequency ?? pwm.Frequency, sample.Pwm?.Duty ?? pwm.Duty) : sample.Pwm,
            Ambient = sample.Ambient ?? earlier.Ambient,
            Sync = sample.Sync ?? earlier.Sync,
            Vdac = sample.Vdac ?? earlier.Vdac,
            Vref = sample.Vref ?? earlier.Vref,
            Channels = MergeChannels(sample.Channels, earlier.Channels),
        };
        foreach (var signal in Signals.OfUnit)
        {
            if (signal.ReadSample(sample) is null && signal.ReadSample(earlier) is { } value)
            {
                merged = signal.WriteSample(merged, value);
            }
        }

        return merged;
    }

    /// <summary>Whether <paramref name="earlier"/> has the sample's time and every one of its values.</summary>
    public static bool AddsNothingTo(this TelemetrySample sample, TelemetrySample earlier)
    {
        // Merging puts the channels in order. The lists are compared apart, since a record compares them by reference.
        var before = earlier.FillGapsFrom(earlier);
        var after = sample.FillGapsFrom(earlier);
        var hasSameChannels = (before.Channels ?? []).SequenceEqual(after.Channels ?? []);
        return hasSameChannels && before with { Channels = null } == after with { Channels = null };
    }

    private static ImmutableArray<ChannelSample>? MergeChannels(
        ImmutableArray<ChannelSample>? latest, ImmutableArray<ChannelSample>? earlier)
    {
        if (latest is null || earlier is null)
        {
            return latest ?? earlier;
        }

        // Channels count from 1, so the first place stays empty.
        var byChannel = new ChannelSample?[Chip.MaxChannels + 1];
        foreach (var channel in earlier.Value.Concat(latest.Value))
        {
            byChannel[channel.Channel] = byChannel[channel.Channel] is { } old ? FillChannelGaps(channel, old) : channel;
        }

        return [.. byChannel.OfType<ChannelSample>()];
    }

    private static ChannelSample FillChannelGaps(ChannelSample channel, ChannelSample earlier)
    {
        foreach (var signal in Signals.OfChannel)
        {
            if (signal.ReadSample(channel) is null && signal.ReadSample(earlier) is { } value)
            {
                channel = signal.WriteSample(channel, value);
            }
        }

        return channel;
    }
}
