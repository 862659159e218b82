using System.Runtime.InteropServices;

namespace Twin.Actors.Studies.Scenarios;

/// <summary>Adds up the samples of a sweep, which end in any order.</summary>
internal sealed class SweepTally(Scenario scenario, int samples, ulong seed)
{
    /// <summary>Later repeats of an event, as in a hiccup, are no longer the same moment from one unit to the next.</summary>
    private const int MaxOccurrences = 3;

    private readonly Lock gate = new();
    private readonly List<int> failed = [];
    private readonly int[] passes = new int[scenario.Expectations.Length];
    private readonly (int Sample, ExpectationResult Finding)?[] firstFailures = new (int, ExpectationResult)?[scenario.Expectations.Length];
    private readonly Dictionary<(UnitEvent Event, int Occurrence), List<Sighting>> sightings = [];
    private ScenarioResult? first;

    public void Add(int sample, ScenarioResult result)
    {
        lock (gate)
        {
            first = sample == 0 ? result : first;
            if (!result.Passed)
            {
                failed.Add(sample);
            }

            foreach (var (index, finding) in result.Findings.Index())
            {
                passes[index] += finding.Passed ? 1 : 0;
                if (!finding.Passed && sample < (firstFailures[index]?.Sample ?? samples))
                {
                    firstFailures[index] = (sample, finding);
                }
            }

            Note(sample, result.Events);
        }
    }

    public SweepResult Finish()
    {
        var run = first ?? throw new InvalidOperationException("A sweep has at least one sample.");
        var expectations = passes.Select((count, index) => firstFailures[index] is var (sample, finding)
            ? new ExpectationTally(count, finding, Sweep.SeedOf(seed, sample))
            : new ExpectationTally(count, run.Findings[index], seed));
        var spreads = sightings
            .Select(pair =>
                (Spread: Spread(pair.Key.Event, pair.Key.Occurrence, pair.Value), Place: pair.Value.Average(one => one.Place)))
            .OrderBy(row => (row.Spread.Median, row.Place)).ThenBy(row => row.Spread.Event.ToString(), StringComparer.Ordinal)
            .Select(row => row.Spread);
        return new SweepResult(
            samples, seed, run, [.. failed.Order().Select(sample => Sweep.SeedOf(seed, sample))],
            [.. expectations], [.. spreads]);
    }

    /// <summary>An event without its time, and without the words that quote one unit's own levels.</summary>
    private static UnitEvent? Common(UnitEvent happening) => happening switch
    {
        Detected e => new Detected(e.Protection, e.Channel),
        Released e => new Released(e.Protection, e.Channel),
        Latched e => new Latched(e.Protection, e.Channel),
        FailChanged e => new FailChanged(e.Pin, e.Asserted, e.Protection, e.Channel),
        ModeChanged e => new ModeChanged(e.Mode),
        RuleBroken e => new RuleBroken(e.Rule, e.Rule),
        _ => null,
    };

    private void Note(int sample, ImmutableArray<UnitEvent> events)
    {
        var seen = new Dictionary<UnitEvent, int>();
        foreach (var (place, happening) in events.Index())
        {
            if (Common(happening) is { } common
                && ++CollectionsMarshal.GetValueRefOrAddDefault(seen, common, out _) is var occurrence
                && occurrence <= MaxOccurrences)
            {
                (CollectionsMarshal.GetValueRefOrAddDefault(sightings, (common, occurrence), out _) ??= [])
                    .Add(new(happening.T, sample, place));
            }
        }
    }

    private EventSpread Spread(UnitEvent common, int occurrence, List<Sighting> times)
    {
        times.Sort((one, other) => (one.T, one.Sample).CompareTo((other.T, other.Sample)));
        var (earliest, latest) = (times[0], times[^1]);
        var mean = earliest.T + times.Average(one => one.T - earliest.T);
        var deviation = Math.Sqrt(times.Sum(one => (one.T - mean) * (one.T - mean)) / Math.Max(1, times.Count - 1));
        var median = (times[(times.Count - 1) / 2].T + times[times.Count / 2].T) / 2;
        return new EventSpread(
            common, occurrence, times.Count, earliest.T, median, latest.T, mean, deviation,
            Sweep.SeedOf(seed, earliest.Sample), Sweep.SeedOf(seed, latest.Sample));
    }

    /// <param name="Place">Its place among the run's events, which orders those of one moment.</param>
    private readonly record struct Sighting(double T, int Sample, int Place);
}
