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
            Channels = MergeChannels(sample, earlier),
        };
        foreach (var signal in Signals.OfUnit)
        {
            if (signal.ReadSample(sample) is null && signal.ReadSample(earlier) is { } value)
            {
                merged = signal.WriteSample(merged, value);
            }
        }

        // A unit keeps its last sample too, so one that has no gaps is shared and not copied.
        return merged == sample ? sample : merged;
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

    private static ImmutableArray<ChannelSample>? MergeChannels(TelemetrySample latest, TelemetrySample earlier)
    {
        if (latest.Channels is null || earlier.Channels is null)
        {
            return latest.Channels ?? earlier.Channels;
        }

        var merged = ImmutableArray.CreateBuilder<ChannelSample>(Chip.MaxChannels);
        for (var number = 1; number <= Chip.MaxChannels; number++)
        {
            var now = latest.FindChannel(number);
            var before = earlier.FindChannel(number);
            if ((now ?? before) is { } channel)
            {
                merged.Add(before is null ? channel : FillChannelGaps(channel, before));
            }
        }

        return HasSameItems(latest.Channels.Value, merged) ? latest.Channels : merged.ToImmutable();
    }

    private static bool HasSameItems(ImmutableArray<ChannelSample> one, ImmutableArray<ChannelSample>.Builder other)
    {
        var isSame = one.Length == other.Count;
        for (var index = 0; isSame && index < one.Length; index++)
        {
            isSame = ReferenceEquals(one[index], other[index]);
        }

        return isSame;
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
