using Twin.Actors.Chips;
using Twin.Actors.Units;

namespace Twin.Actors.Studies.Scenarios;

/// <summary>Runs a scenario on many units, each drawn within the datasheet's limits.</summary>
internal static class Sweep
{
    public const int MaxSamples = 1_000_000;

    /// <summary>
    /// The seed that makes one sample by itself. The first is the sweep's own, so a sweep of one is that sample;
    /// the others are short enough to type, and exact as JSON numbers.
    /// </summary>
    public static ulong SeedOf(ulong seed, int sample) => sample == 0 ? seed : Variation.SeedFor(seed, $"sample-{sample}") >> 24;

    /// <param name="onSample">Called as each sample ends, from any thread.</param>
    public static async Task<SweepResult> SweepAsync(
        this Engine engine, Scenario scenario, int samples, ulong seed,
        Action? onSample = null, CancellationToken cancellation = default)
    {
        var tally = new SweepTally(scenario, samples, seed);

        // A second unit for each core has work ready while the first one's result is judged.
        var options =
            new ParallelOptions { MaxDegreeOfParallelism = 2 * Environment.ProcessorCount, CancellationToken = cancellation };
        await Parallel.ForAsync(0, samples, options, async (sample, stop) =>
        {
            var drawn = scenario.With(Variation.Drawn(SeedOf(seed, sample)));
            tally.Add(sample, await engine.RunAsync(drawn, cancellation: stop).ConfigureAwait(false));
            onSample?.Invoke();
        }).ConfigureAwait(false);
        return tally.Finish();
    }
}

/// <summary>The same for a seed, whatever the number of threads.</summary>
/// <param name="First">The run of the first sample.</param>
/// <param name="FailedSeeds">The seed of each sample that failed, in the order drawn.</param>
/// <param name="Spreads">In order of median time.</param>
internal sealed record SweepResult(
    int Samples, ulong Seed, ScenarioResult First, ImmutableArray<ulong> FailedSeeds,
    ImmutableArray<ExpectationTally> Expectations, ImmutableArray<EventSpread> Spreads)
{
    public int Passes => Samples - FailedSeeds.Length;
}

/// <param name="Example">What the first sample to fail it found; if none did, what the first sample found.</param>
internal sealed record ExpectationTally(int Passes, ExpectationResult Example, ulong ExampleSeed);

/// <summary>When an event came, in seconds, over the samples that had it.</summary>
/// <param name="Event">With nothing in it that belongs to one sample.</param>
/// <param name="Occurrence">1 for its first time in a run, 2 for its second.</param>
internal sealed record EventSpread(
    UnitEvent Event, int Occurrence, int Samples, double Min, double Median, double Max, double Mean, double Deviation,
    ulong MinSeed, ulong MaxSeed);
