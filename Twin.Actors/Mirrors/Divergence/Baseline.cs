using System.Text.Json.Serialization;

namespace Twin.Actors.Mirrors.Divergence;

/// <summary>What has been learned about one signal of one unit. A residual is a measured value less the twin's.</summary>
/// <param name="OffsetSamples">How many healthy samples <paramref name="Offset"/> is the mean of.</param>
/// <param name="Offset">The mean residual: in volts, or for a current as a share of the twin's.</param>
/// <param name="NoiseSamples">How many samples <paramref name="Variance"/> has taken in, up to its memory.</param>
/// <param name="Variance">The variance of the signal's noise.</param>
/// <param name="LastResidual">The residual of the last sample that counted towards the noise.</param>
internal readonly record struct SignalBaseline(
    [property: JsonPropertyName("count")] int OffsetSamples,
    double Offset,
    [property: JsonPropertyName("heard")] int NoiseSamples,
    double Variance,
    [property: JsonPropertyName("last")] double LastResidual);

/// <summary>How one unit differs from the typical one while it is healthy, and how noisy its measurements are.</summary>
/// <param name="Signals">One for each signal, by <see cref="MeasuredSignal.Index"/>.</param>
internal sealed record Baseline([property: JsonPropertyName("traits")] ImmutableArray<SignalBaseline> Signals)
{
    /// <summary>The allowance for noise, in standard deviations. Normal noise exceeds it in 6 of 100,000 samples.</summary>
    public const double NoiseSigmas = 4;

    /// <summary>After this many samples an offset is fixed, so that a slow drift is not learned as healthy.</summary>
    public const int MaxOffsetSamples = 64;

    /// <summary>An offset is used once this many samples agree on it.</summary>
    private const int MinOffsetSamples = 3;

    /// <summary>An offset is trusted to within this many standard errors of its mean.</summary>
    private const double OffsetStandardErrors = 3;

    /// <summary>The variance is a moving average over about this many samples.</summary>
    private const int NoiseMemorySamples = 16;

    /// <summary>One sample counts as at most this many variances (three sigma), so that a jump is not learned as noise.</summary>
    private const double MaxVariancesPerSample = 9;

    /// <summary>Past this multiple of the assumed noise, a signal that varies is faulty and not just noisy.</summary>
    private const double MaxNoiseFactor = 5;

    // Assumed: one step of a modest analog-to-digital converter.
    private const double ResolutionAmperes = 50e-6;
    private const double ResolutionVolts = 0.01;
    private const double ResolutionSupplyAmperes = 1e-3;

    /// <summary>FAIL1, FAIL2 and VOUT, which are stored before the channels' signals.</summary>
    private const int FirstUnitSignalCount = 3;

    // Assumed: which loads count as the same operating point, and as a much brighter one.
    private const double NearShare = 0.1;
    private const double MuchBrighterFactor = 2;

    /// <summary>Where the supply current's offset was learned; null until a reading of it was.</summary>
    public SupplyPoint? SupplyPoint { get; init; }

    private static int LaterUnitSignalCount => Divergence.Signals.OfUnit.Length - FirstUnitSignalCount;

    /// <summary>Undoes <see cref="ToStored"/>. Signals that were declared after it was stored have learned nothing.</summary>
    public static Baseline FromStored(Baseline stored, int signalCount)
    {
        var padded = stored.Signals.Concat(new SignalBaseline[signalCount]).Take(signalCount).ToImmutableArray();
        var laterStart = signalCount - LaterUnitSignalCount;
        var byIndex = padded[..laterStart].InsertRange(FirstUnitSignalCount, padded[laterStart..]);
        return stored with { Signals = byIndex };
    }

    /// <summary>A copy to store. The unit's later signals come after the channels', so that no stored place moves.</summary>
    public Baseline ToStored()
    {
        var later = Signals.Slice(FirstUnitSignalCount, LaterUnitSignalCount);
        return this with { Signals = Signals.RemoveRange(FirstUnitSignalCount, later.Length).AddRange(later) };
    }

    /// <summary>
    /// The supply current is learned at one operating point. It is learned afresh at another if there is nothing to lose, or
    /// if that is much brighter, since the overhead hides less there.
    /// </summary>
    public bool ShouldMoveSupplyPoint(SupplyPoint point)
    {
        var isMuchBrighter = point.LoadAmperes > MuchBrighterFactor * SupplyPoint?.LoadAmperes;
        return !IsNearSupplyPoint(point) && (GetOffset(MeasuredSignal.SupplyCurrent) is null || isMuchBrighter);
    }

    public bool IsNearSupplyPoint(SupplyPoint point) =>
        Math.Abs(point.LoadAmperes - (SupplyPoint?.LoadAmperes ?? 0)) <= NearShare * point.LoadAmperes;

    /// <summary>How many samples the best known offset is the mean of.</summary>
    public int CountOffsetSamples()
    {
        var most = 0;
        foreach (var learned in Signals)
        {
            most = Math.Max(most, learned.OffsetSamples);
        }

        return most;
    }

    /// <summary>The signal's learned offset; null until enough healthy samples agree.</summary>
    public double? GetOffset(MeasuredSignal signal)
    {
        var learned = Signals[signal.Index];
        return learned.OffsetSamples >= MinOffsetSamples ? learned.Offset : null;
    }

    /// <summary>How far the learned offset may itself be wrong, in volts or amperes: 3 x sigma / sqrt(samples).</summary>
    public double GetOffsetUncertainty(MeasuredSignal signal, double level)
    {
        var samples = Math.Max(1, Signals[signal.Index].OffsetSamples);
        return OffsetStandardErrors * GetSigma(signal, level) / Math.Sqrt(samples);
    }

    /// <summary>The standard deviation of a reading near <paramref name="level"/>. It is never less than is assumed.</summary>
    public double GetSigma(MeasuredSignal signal, double level)
    {
        var assumed = AssumeSigma(signal, level);
        var learned = Math.Sqrt(Signals[signal.Index].Variance);
        return assumed > 0 ? Math.Clamp(learned, assumed, MaxNoiseFactor * assumed) : 0;
    }

    /// <summary>The signal's baseline after one more sample, taken while the twin regulates.</summary>
    /// <param name="typical">The twin's value.</param>
    /// <param name="isHealthy">Every signal of the sample is within its band, and the rail has had time to settle.</param>
    public SignalBaseline Learn(MeasuredSignal signal, double measured, double typical, bool isHealthy)
    {
        var learned = Signals[signal.Index];
        var residual = measured - typical;
        var sigma = GetSigma(signal, typical);

        // At first any sample counts towards the noise, or a noisy sensor would never be found to be one.
        if (isHealthy || learned.NoiseSamples < NoiseMemorySamples)
        {
            learned = LearnNoise(learned, residual, sigma);
        }

        if (!isHealthy || learned.OffsetSamples >= MaxOffsetSamples)
        {
            return learned;
        }

        var scale = signal.IsCurrent ? typical : 1;
        return LearnOffset(learned, residual, sigma, scale);
    }

    /// <summary>
    /// Estimates the variance as half the mean square of the steps between samples. Unlike the scatter about the mean, that
    /// does not grow when a fault shifts the signal for good.
    /// </summary>
    private static SignalBaseline LearnNoise(SignalBaseline learned, double residual, double sigma)
    {
        var sampleVariance = 0.0;
        if (learned.NoiseSamples != 0)
        {
            var step = residual - learned.LastResidual;
            sampleVariance = Math.Min(step * step / 2, MaxVariancesPerSample * sigma * sigma);
        }

        var samples = Math.Min(learned.NoiseSamples + 1, NoiseMemorySamples);
        var variance = learned.Variance + ((sampleVariance - learned.Variance) / samples);
        return learned with { NoiseSamples = samples, Variance = variance, LastResidual = residual };
    }

    /// <param name="scale">The volts or amperes that an offset of 1 stands for.</param>
    private static SignalBaseline LearnOffset(SignalBaseline learned, double residual, double sigma, double scale)
    {
        // If the first samples disagree the mean starts again, so that one outlier does not become the standard.
        var disagrees = Math.Abs(residual - (learned.Offset * scale)) > 2 * NoiseSigmas * sigma;
        var startsAgain = learned.OffsetSamples < MinOffsetSamples && disagrees;
        var samples = startsAgain ? 1 : learned.OffsetSamples + 1;
        var offset = learned.Offset + (((residual / scale) - learned.Offset) / samples);
        return learned with { OffsetSamples = samples, Offset = offset };
    }

    /// <summary>Assumed: 1 % of the reading, plus the instrument's resolution. A FAIL pin has no noise.</summary>
    private static double AssumeSigma(MeasuredSignal signal, double level) => signal.Kind switch
    {
        SignalKind.Fail => 0,
        SignalKind.Current or SignalKind.LedCurrent => (Tolerances.OnePercent * Math.Abs(level)) + ResolutionAmperes,
        SignalKind.SupplyCurrent => (Tolerances.OnePercent * Math.Abs(level)) + ResolutionSupplyAmperes,
        _ => (Tolerances.OnePercent * Math.Abs(level)) + ResolutionVolts,
    };
}
