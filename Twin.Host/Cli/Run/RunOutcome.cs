using Twin.Actors.Studies.Scenarios;
using Twin.Actors.Units;

namespace Twin.Host.Cli.Run;

/// <summary>What came of one scenario: a single run, or a sweep and its first run.</summary>
internal sealed record RunOutcome(RunJob Job, ScenarioResult Result)
{
    public SweepResult? Sweep { get; init; }

    public Transcript? Transcript { get; init; }

    public TimeSpan Elapsed { get; init; }

    public RunSummary Verdict => new(
        Job.Source,
        Job.Scenario.Name,
        Elapsed,
        Sweep is null
            ? [.. Result.Findings.Select(Ruled)]
            : [.. Sweep.Expectations.Select(tally => Ruled(tally, Sweep.Samples))]);

    private static ExpectationVerdict Ruled(ExpectationResult finding) =>
        new(finding.Expectation.Describe(), finding.Passed, finding.Explain(), finding.Expectation.Line);

    private static ExpectationVerdict Ruled(ExpectationTally tally, int samples) => Ruled(tally.Example) with
    {
        PassRate = tally.Passes / (double)samples,
        Found = tally.Passes == samples
            ? $"it held in all {samples} samples"
            : $"it failed in {samples - tally.Passes} of {samples} samples; "
                + $"with --seed {tally.ExampleSeed}, {tally.Example.Explain()}",
    };
}

/// <summary>All that is kept of a scenario once it has been reported.</summary>
internal sealed record RunSummary(string Source, string Name, TimeSpan Elapsed, ImmutableArray<ExpectationVerdict> Expectations)
{
    public bool Passed => Expectations.All(expectation => expectation.Passed);
}

/// <param name="Found">What happened, or came nearest.</param>
internal sealed record ExpectationVerdict(string Expected, bool Passed, string Found, int Line, double? PassRate = null);

/// <summary>The blocks' conversation, up to a length that is far past reading.</summary>
internal sealed class Transcript
{
    public const int MaxLines = 200_000;

    public List<TranscriptLine> Lines { get; } = [];

    public long LeftOut { get; private set; }

    public void Add(TranscriptLine line)
    {
        if (Lines.Count < MaxLines)
        {
            Lines.Add(line);
        }
        else
        {
            LeftOut++;
        }
    }
}
