namespace Twin.Actors.Studies.Scenarios;

/// <summary>Adds up the samples of a sweep. They may end in any order and on any thread; the result is the same.</summary>
internal sealed class SweepAccumulator(Scenario scenario, int samples, ulong seed)
{
    /// <summary>Later repeats of an event, as in a hiccup, do not correspond from one unit to the next.</summary>
    private const int MaxOccurrences = 3;

    private readonly Lock gate = new();
    private readonly List<int> failedSamples = [];

    // By the index of the expectation.
    private readonly int[] passCounts = new int[scenario.Expectations.Length];
    private readonly FailedSample?[] firstFailures = new FailedSample?[scenario.Expectations.Length];

    private readonly Dictionary<EventOccurrence, List<EventTiming>> timings = [];
    private ScenarioResult? firstRun;

    public void Add(int sample, ScenarioResult result)
    {
        lock (gate)
        {
            if (sample == 0)
            {
                firstRun = result;
            }

            if (!result.Passed)
            {
                failedSamples.Add(sample);
            }

            AddExpectations(sample, result.ExpectationResults);
            AddEvents(sample, result.Events);
        }
    }

    /// <summary>To be called once every sample has been added.</summary>
    public SweepResult ToResult()
    {
        var first = firstRun ?? throw new InvalidOperationException("A sweep has at least one sample.");
        var failedSeeds = failedSamples.Order().Select(GetSeed);
        var tallies = first.ExpectationResults.Select(TallyExpectation);
        return new SweepResult(samples, seed, first, [.. failedSeeds], [.. tallies], [.. ListSpreads()]);
    }

    /// <summary>
    /// The event without its time and without text that quotes one sample's voltages, so that it compares equal across samples.
    /// Null for a type of event that is not tracked.
    /// </summary>
    private static UnitEvent? StripSampleDetails(UnitEvent unitEvent) => unitEvent switch
    {
        Detected detected => new Detected(detected.Protection, detected.Channel),
        Released released => new Released(released.Protection, released.Channel),
        Latched latched => new Latched(latched.Protection, latched.Channel),
        FailChanged fail => new FailChanged(fail.Pin, fail.Asserted, fail.Protection, fail.Channel),
        ModeChanged changed => new ModeChanged(changed.Mode),
        RuleBroken broken => new RuleBroken(broken.Rule, broken.Rule),
        _ => null,
    };

    private ulong GetSeed(int sample) => Sweep.GetSampleSeed(seed, sample);

    private void AddExpectations(int sample, ImmutableArray<ExpectationResult> results)
    {
        foreach (var (index, result) in results.Index())
        {
            if (result.Passed)
            {
                passCounts[index]++;
            }
            else if (firstFailures[index] is not { } earlier || sample < earlier.Sample)
            {
                firstFailures[index] = new FailedSample(sample, result);
            }
        }
    }

    private void AddEvents(int sample, ImmutableArray<UnitEvent> events)
    {
        var counts = new Dictionary<UnitEvent, int>();
        foreach (var (position, unitEvent) in events.Index())
        {
            if (StripSampleDetails(unitEvent) is not { } stripped)
            {
                continue;
            }

            var count = counts.GetValueOrDefault(stripped) + 1;
            if (count > MaxOccurrences)
            {
                continue;
            }

            counts[stripped] = count;
            var occurrence = new EventOccurrence(stripped, count);
            if (!timings.TryGetValue(occurrence, out var times))
            {
                times = [];
                timings[occurrence] = times;
            }

            times.Add(new EventTiming(unitEvent.T, sample, position));
        }
    }

    private ExpectationTally TallyExpectation(ExpectationResult inFirstSample, int index) =>
        firstFailures[index] is { } failure
            ? new ExpectationTally(passCounts[index], failure.Result, GetSeed(failure.Sample))
            : new ExpectationTally(passCounts[index], inFirstSample, seed);

    /// <summary>In order of median time. Events of one moment keep the order that they had in the runs.</summary>
    private IEnumerable<EventSpread> ListSpreads()
    {
        var rows = new List<(EventSpread Spread, double MeanPosition)>();
        foreach (var (occurrence, times) in timings)
        {
            rows.Add((CalculateSpread(occurrence, times), times.Average(time => time.Position)));
        }

        return rows
            .OrderBy(row => row.Spread.Median)
            .ThenBy(row => row.MeanPosition)
            .ThenBy(row => row.Spread.Event.ToString(), StringComparer.Ordinal)
            .Select(row => row.Spread);
    }

    private EventSpread CalculateSpread(EventOccurrence occurrence, List<EventTiming> times)
    {
        times.Sort((one, other) => (one.Seconds, one.Sample).CompareTo((other.Seconds, other.Sample)));
        var earliest = times[0];
        var latest = times[^1];
        var median = (times[(times.Count - 1) / 2].Seconds + times[times.Count / 2].Seconds) / 2;

        // Average the offsets from the earliest time, so that identical times give an exact mean and a deviation of zero.
        var mean = earliest.Seconds + times.Average(time => time.Seconds - earliest.Seconds);
        var sumOfSquares = times.Sum(time => (time.Seconds - mean) * (time.Seconds - mean));
        return new EventSpread(
            occurrence.Event,
            occurrence.Number,
            Samples: times.Count,
            Min: earliest.Seconds,
            Median: median,
            Max: latest.Seconds,
            Mean: mean,
            Deviation: Math.Sqrt(sumOfSquares / Math.Max(1, times.Count - 1)),
            MinSeed: GetSeed(earliest.Sample),
            MaxSeed: GetSeed(latest.Sample));
    }

    /// <summary>A sample in which an expectation failed.</summary>
    private readonly record struct FailedSample(int Sample, ExpectationResult Result);

    /// <summary>The first, second or third time that an event comes in a run.</summary>
    private readonly record struct EventOccurrence(UnitEvent Event, int Number);

    /// <summary>When an event came in one sample.</summary>
    /// <param name="Position">Its index among the run's events.</param>
    private readonly record struct EventTiming(double Seconds, int Sample, int Position);
}
