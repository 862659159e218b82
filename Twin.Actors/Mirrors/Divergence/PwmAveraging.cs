namespace Twin.Actors.Mirrors.Divergence;

/// <summary>
/// Works out what flows while PWM is high from a current that a slow sensor has averaged: I(high) = I(mean) / duty. That divides
/// the sensor's error by the duty too, so a dim unit shows less than a bright one.
/// </summary>
internal sealed class PwmAveraging
{
    /// <summary>Assumed: a mean current is given to the nearest milliampere.</summary>
    private const double SensorErrorAmperes = 0.5e-3;

    /// <summary>Assumed: a duty is given to the nearest percent.</summary>
    private const double DutyError = 0.005;

    /// <summary>Assumed: the edges of the LED current add this to a pulse, or take it away.</summary>
    private const double EdgeSeconds = 1e-6;

    /// <summary>Under this the quotient is all error.</summary>
    private const double MinDuty = 1e-4;

    /// <summary>The duty at the last reading of a mean.</summary>
    private double? lastDuty;

    /// <summary>Whether the unit's last LED current was a mean.</summary>
    public bool IsInUse { get; private set; }

    /// <summary>The sample with each of its LED currents as while PWM is high.</summary>
    public static TelemetrySample ToPwmHigh(TelemetrySample sample, double duty)
    {
        if (!HasMeanLedCurrent(sample))
        {
            return sample;
        }

        // At zero duty PWM is never high, and the twin shows what flows while it is low.
        var divisor = duty > 0 ? Math.Max(duty, MinDuty) : 1;
        ChannelSample Convert(ChannelSample channel) =>
            channel with { Current = channel.Current / (IsMean(channel, sample) ? divisor : 1), Averaged = null };

        return sample with
        {
            LedCurrent = sample.Averaged == true ? sample.LedCurrent / divisor : sample.LedCurrent,
            Channels = sample.Channels is { } channels ? [.. channels.Select(Convert)] : null,
            Averaged = null,
        };
    }

    /// <summary>Takes a sample as it was reported, and adds what its means leave uncertain.</summary>
    public InputUncertainty Update(TelemetrySample sample, Pwm pwm, InputUncertainty uncertainty)
    {
        var hasMean = HasMeanLedCurrent(sample);
        if (hasMean || (IsInUse && HasLedCurrent(sample)))
        {
            IsInUse = hasMean;
        }

        // A mean that was begun before the duty changed is partly of the old duty.
        var duty = Math.Max(pwm.Duty, MinDuty);
        var change = Math.Abs(duty - (lastDuty ?? duty));
        var lag = change > Deadband.DefaultShare * duty ? change : 0;
        if (hasMean || sample.SupplyCurrent is not null)
        {
            lastDuty = duty;
        }

        var edges = pwm.Duty < 1 ? EdgeSeconds * pwm.Frequency : 0;
        return uncertainty with
        {
            DutyShare = (DutyError + edges + lag) / duty,
            AveragingAmperes = IsInUse ? SensorErrorAmperes / duty : 0,
        };
    }

    private static bool IsMean(ChannelSample channel, TelemetrySample sample) => channel.Averaged ?? sample.Averaged ?? false;

    private static bool HasLedCurrent(TelemetrySample sample) =>
        sample.LedCurrent is not null || (sample.Channels ?? []).Any(channel => channel.Current is not null);

    private static bool HasMeanLedCurrent(TelemetrySample sample)
    {
        foreach (var channel in sample.Channels ?? [])
        {
            if (channel.Current is not null && IsMean(channel, sample))
            {
                return true;
            }
        }

        return sample is { Averaged: true, LedCurrent: not null };
    }
}
