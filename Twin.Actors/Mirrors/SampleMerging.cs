using Twin.Actors.Chips;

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

        return sample with
        {
            Vcc = sample.Vcc ?? earlier.Vcc,
            En = sample.En ?? earlier.En,
            Pwm = earlier.Pwm is { } pwm ? new(sample.Pwm?.Frequency ?? pwm.Frequency, sample.Pwm?.Duty ?? pwm.Duty) : sample.Pwm,
            Ambient = sample.Ambient ?? earlier.Ambient,
            Sync = sample.Sync ?? earlier.Sync,
            Vdac = sample.Vdac ?? earlier.Vdac,
            Vref = sample.Vref ?? earlier.Vref,
            Fail1 = sample.Fail1 ?? earlier.Fail1,
            Fail2 = sample.Fail2 ?? earlier.Fail2,
            Vout = sample.Vout ?? earlier.Vout,
            Channels = MergeChannels(sample.Channels, earlier.Channels),
        };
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
            byChannel[channel.Channel] = byChannel[channel.Channel] is { } old
                ? new ChannelSample(channel.Channel, channel.Current ?? old.Current, channel.Vpin ?? old.Vpin)
                : channel;
        }

        return [.. byChannel.OfType<ChannelSample>()];
    }
}
