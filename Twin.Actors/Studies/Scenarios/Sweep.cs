using Twin.Actors.Chips;
using Twin.Actors.Units;

namespace Twin.Actors.Studies.Scenarios;

/// <summary>A tolerance sweep: it runs a scenario on many units, the samples, each drawn within the datasheet's limits.</summary>
internal static class Sweep
{
    public const int MaxSamples = 1_000_000;

    /// <summary>Cuts a 64-bit seed to 40 bits, so that it is short enough to type and exact as a JSON number.</summary>
    private const int DroppedSeedBits = 24;

    /// <summary>A second unit for each core has work ready while the first one's result is evaluated.</summary>
    private const int UnitsPerCore = 2;

    /// <summary>The seed that reproduces one sample. The first sample has the sweep's own seed.</summary>
    public static ulong GetSampleSeed(ulong sweepSeed, int sample) =>
        sample == 0 ? sweepSeed : Variation.DeriveSeed(sweepSeed, $"sample-{sample}") >> DroppedSeedBits;

    /// <param name="onSample">Called as each sample ends, from any thread.</param>
    public static async Task<SweepResult> SweepAsync(
        this UnitEngine engine,
        Scenario scenario,
        int samples,
        ulong seed,
        Action? onSample = null,
        CancellationToken cancellation = default)
    {
        var accumulator = new SweepAccumulator(scenario, samples, seed);
        var options = new ParallelOptions
        {
            MaxDegreeOfParallelism = UnitsPerCore * Environment.ProcessorCount,
            CancellationToken = cancellation,
        };
        await Parallel.ForAsync(0, samples, options, async (sample, token) =>
        {
            var variation = Variation.FromSeed(GetSampleSeed(seed, sample));
            var result = await engine.RunAsync(scenario.WithVariation(variation), cancellation: token).ConfigureAwait(false);
            accumulator.Add(sample, result);
            onSample?.Invoke();
        }).ConfigureAwait(false);
        return accumulator.ToResult();
    }
}
