using Twin.Actors.Studies.Scenarios;

namespace Twin.Host.Cli.Run;

/// <summary>Everything that one scenario produced.</summary>
/// <param name="Result">The single run, or the first run of a sweep.</param>
internal sealed record RunOutcome(RunJob Job, ScenarioResult Result)
{
    /// <summary>Null for a single run.</summary>
    public SweepResult? Sweep { get; init; }

    /// <summary>Null without <c>--messages</c>.</summary>
    public Transcript? Transcript { get; init; }
}
