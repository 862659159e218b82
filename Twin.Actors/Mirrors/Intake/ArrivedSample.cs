namespace Twin.Actors.Mirrors.Intake;

/// <summary>A sample as its device dated it, with the service's time of its arrival.</summary>
/// <param name="Age">How much older it is than the newest sample of its message.</param>
internal sealed record ArrivedSample(TelemetrySample Sample, SampleClock Clock, DateTime ArrivedAt, TimeSpan Age = default)
{
    /// <summary>A batch that goes back further than this, and not all the way through, holds a step of the clock.</summary>
    private static readonly TimeSpan MaxDisorder = TimeSpan.FromMinutes(5);

    /// <summary>A sample that seems older than this was dated before a step of the clock.</summary>
    private static readonly TimeSpan MaxAge = TimeSpan.FromDays(30);

    /// <summary>What was left out of its message. Only the first sample of a message carries that.</summary>
    public ImmutableArray<Dropped> Dropped { get; init; } = [];

    /// <summary>A report's samples, oldest first.</summary>
    public static ArrivedSample[] ListFrom(TelemetryReport report, DateTime arrivedAt)
    {
        var ordered = Order(report.Samples);
        var arrived = new ArrivedSample[ordered.Length];
        for (var index = 0; index < ordered.Length; index++)
        {
            var (sample, clock) = ordered[index];
            var age = ordered[^1].Sample.Time - sample.Time;
            var isAgeKnown = clock == ordered[^1].Clock && age > TimeSpan.Zero && age < MaxAge;
            arrived[index] = new ArrivedSample(sample, clock, arrivedAt, isAgeKnown ? age : TimeSpan.Zero)
            {
                Dropped = index == 0 ? report.Dropped : [],
            };
        }

        return arrived;
    }

    private static ImmutableArray<ClockedSample> Order(ImmutableArray<ClockedSample> samples)
    {
        if (samples.Length < 2 || samples.Any(clocked => clocked.Clock != samples[0].Clock))
        {
            return samples;
        }

        var steps = samples.Zip(samples.Skip(1), (one, next) => next.Sample.Time - one.Sample.Time).ToList();
        var isNewestFirst = steps.Count > 1 && steps.Max() <= TimeSpan.Zero;
        var holdsStep = steps.Min() < -MaxDisorder && !isNewestFirst;
        return holdsStep ? samples : [.. samples.OrderBy(clocked => clocked.Sample.Time)];
    }
}
