using Twin.Actors.Circuit;
using Twin.Actors.Units;

namespace Twin.Host.Cli.Run;

/// <summary>One line of <c>twin run --format json</c>. It holds no wall time, so the same input gives the same bytes.</summary>
/// <param name="Scenario">The scenario's name.</param>
/// <param name="Events">In a sweep, this and <paramref name="Final"/> come from the first sample.</param>
/// <param name="Sweep">Only with <c>--samples</c>.</param>
/// <param name="Messages">Only with <c>--messages</c>.</param>
/// <param name="MessagesLeftOut">Only when there were more messages than a <see cref="Transcript"/> holds.</param>
internal sealed record JsonReport(
    string Scenario,
    bool Passed,
    ImmutableArray<UnitEvent> Events,
    UnitState Final,
    ImmutableArray<ExpectationVerdict> Expectations,
    string File,
    SweepReport? Sweep,
    IEnumerable<MessageReport>? Messages,
    long? MessagesLeftOut)
{
    public static JsonReport From(RunOutcome outcome, RunSummary summary)
    {
        var omittedLines = outcome.Transcript?.OmittedLines ?? 0;
        return new JsonReport(
            Scenario: summary.Name,
            Passed: summary.Passed,
            Events: outcome.Result.Events,
            Final: outcome.Result.FinalState,
            Expectations: summary.Expectations,
            File: summary.ScenarioPath,
            Sweep: outcome.Sweep is { } sweep ? SweepReport.From(sweep) : null,
            Messages: outcome.Transcript?.Lines.Select(MessageReport.FromLine),
            MessagesLeftOut: omittedLines > 0 ? omittedLines : null);
    }
}

/// <summary>One message between two block actors, in a <see cref="JsonReport"/>.</summary>
/// <param name="T">Virtual time, in seconds.</param>
internal sealed record MessageReport(double T, string From, string To, string Message)
{
    public static MessageReport FromLine(TranscriptLine line) =>
        new(VirtualTime.ToSeconds(line.AtNs), line.From, line.To, line.Message);
}
