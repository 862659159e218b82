using Twin.Actors.Studies.Scenarios;

namespace Twin.Host.Cli.Run;

/// <summary>The verdict on one scenario. It is all that is kept of a <see cref="RunOutcome"/> after printing.</summary>
/// <param name="Elapsed">How long the run took by the wall clock.</param>
internal sealed record RunSummary(
    string ScenarioPath, string Name, TimeSpan Elapsed, ImmutableArray<ExpectationVerdict> Expectations)
{
    public bool Passed => Expectations.All(expectation => expectation.Passed);

    public static RunSummary From(RunOutcome outcome, TimeSpan elapsed)
    {
        var verdicts = outcome.Sweep is { } sweep
            ? sweep.Expectations.Select(tally => ExpectationVerdict.FromSweep(tally, sweep.Samples))
            : outcome.Result.ExpectationResults.Select(ExpectationVerdict.FromRun);
        return new RunSummary(outcome.Job.ScenarioPath, outcome.Job.Scenario.Name, elapsed, [.. verdicts]);
    }
}

/// <summary>One expectation and its result, in words. Its properties are keys of <c>--format json</c>.</summary>
/// <param name="Found">What happened, or came nearest.</param>
/// <param name="Line">The expectation's line in the scenario file.</param>
/// <param name="PassRate">The share of a sweep's samples in which it held; null for a single run.</param>
internal sealed record ExpectationVerdict(string Expected, bool Passed, string Found, int Line, double? PassRate = null)
{
    public static ExpectationVerdict FromRun(ExpectationResult result) =>
        new(result.Expectation.Describe(), result.Passed, result.Explain(), result.Expectation.Line);

    /// <summary>The tally's example is a failed sample if there is one, so the verdict passes only if every sample did.</summary>
    public static ExpectationVerdict FromSweep(ExpectationTally tally, int samples)
    {
        var example = FromRun(tally.Example);
        var failures = samples - tally.Passes;
        var found = failures == 0
            ? $"it held in all {samples} samples"
            : $"it failed in {failures} of {samples} samples; with --seed {tally.ExampleSeed}, {example.Found}";
        return example with { Found = found, PassRate = tally.Passes / (double)samples };
    }
}
