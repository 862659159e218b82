using Twin.Actors.Mirrors.Divergence;

namespace Twin.Actors.Mirrors.Diagnosis;

/// <summary>The moving average of a signal's readings.</summary>
internal readonly record struct MeanReading(double Mean, int Count)
{
    /// <summary>The average is over about this many readings, so that it keeps up with a drift.</summary>
    private const int MaxCount = 16;

    public MeanReading Add(double? reading)
    {
        if (reading is not { } value)
        {
            return this;
        }

        var count = Math.Min(Count + 1, MaxCount);
        return new MeanReading(Mean + ((value - Mean) / count), count);
    }
}

/// <summary>A run of samples within an episode that agree with each other, such as those before a latch or after it.</summary>
/// <param name="EndSeconds">The time from the episode's first sample to this stage's last.</param>
/// <param name="Means">One for each signal, by index. Its count is 0 where nothing was measured.</param>
internal sealed record EpisodeStage(double EndSeconds, ImmutableArray<MeanReading> Means)
{
    public int SampleCount => Means.Max(mean => mean.Count);

    /// <summary>Null if the signal was not measured in this stage.</summary>
    public double? GetMean(MeasuredSignal signal) => Means[signal.Index] is { Count: > 0 } measured ? measured.Mean : null;

    /// <summary>Whether each of a sample's readings is within noise of this stage's mean.</summary>
    public bool AgreesWith(double?[] readings, Baseline baseline)
    {
        for (var index = 0; index < Means.Length; index++)
        {
            var (mean, count) = Means[index];
            if (count == 0 || readings[index] is not { } reading)
            {
                continue;
            }

            // A reading less a mean of n readings has a standard deviation of sigma x sqrt(1 + 1 / n).
            var sigma = baseline.GetSigma(new MeasuredSignal(index), mean);
            if (Math.Abs(reading - mean) > Baseline.NoiseSigmas * sigma * Math.Sqrt(1 + (1.0 / count)))
            {
                return false;
            }
        }

        return true;
    }
}
