namespace Twin.Actors.Studies.Scenarios;

/// <summary>The result of a sweep. It is the same for a seed, whatever the number of threads.</summary>
/// <param name="FirstRun">The run of the first sample.</param>
/// <param name="FailedSeeds">The seed of each sample that failed, in the order drawn.</param>
/// <param name="Expectations">One for each of the scenario's expectations, in their order.</param>
/// <param name="Spreads">In order of median time.</param>
internal sealed record SweepResult(
    int Samples,
    ulong Seed,
    ScenarioResult FirstRun,
    ImmutableArray<ulong> FailedSeeds,
    ImmutableArray<ExpectationTally> Expectations,
    ImmutableArray<EventSpread> Spreads)
{
    public int Passes => Samples - FailedSeeds.Length;
}

/// <summary>How often one expectation held in a sweep.</summary>
/// <param name="Example">
/// The expectation's result in the first sample that failed it or, if none did, in the first sample.
/// </param>
internal sealed record ExpectationTally(int Passes, ExpectationResult Example, ulong ExampleSeed);

/// <summary>The statistics of an event's time, in seconds, over the samples that had the event.</summary>
/// <param name="Event">The event, without its time or any other detail of a single sample.</param>
/// <param name="Occurrence">1 for its first time in a run, 2 for its second.</param>
/// <param name="Deviation">The sample standard deviation.</param>
/// <param name="MinSeed">The seed of the sample in which it came earliest.</param>
/// <param name="MaxSeed">The seed of the sample in which it came latest.</param>
internal sealed record EventSpread(
    UnitEvent Event,
    int Occurrence,
    int Samples,
    double Min,
    double Median,
    double Max,
    double Mean,
    double Deviation,
    ulong MinSeed,
    ulong MaxSeed);
