using Twin.Actors.Circuit;
using Twin.Actors.Studies.Scenarios;

namespace Twin.Host.Cli.Run;

/// <summary>One line of <c>twin run --format json</c>. It holds no wall time, so the same input gives the same bytes.</summary>
/// <param name="Events">In a sweep, those of the first sample, as is <paramref name="Final"/>.</param>
internal sealed record JsonReport(
    string Scenario, bool Passed, ImmutableArray<UnitEvent> Events, UnitState Final,
    ImmutableArray<ExpectationVerdict> Expectations)
{
    public required string File { get; init; }

    public SweepReport? Sweep { get; init; }

    public IEnumerable<MessageReport>? Messages { get; init; }

    public long? MessagesLeftOut { get; init; }

    public static string Line(RunOutcome outcome)
    {
        var (verdict, result) = (outcome.Verdict, outcome.Result);
        return TwinJson.ToText(new JsonReport(verdict.Name, verdict.Passed, result.Events, result.Final, verdict.Expectations)
        {
            File = verdict.Source,
            Sweep = outcome.Sweep is { } sweep ? SweepReport.Of(sweep) : null,
            Messages = outcome.Transcript?.Lines.Select(line =>
                new MessageReport(VirtualTime.ToSeconds(line.AtNs), line.From, line.To, line.Message)),
            MessagesLeftOut = outcome.Transcript is { LeftOut: > 0 and var count } ? count : null,
        });
    }
}

internal sealed record MessageReport(double T, string From, string To, string Message);

internal sealed record SweepReport(
    int Samples, ulong Seed, int Passes, double PassRate, ImmutableArray<ulong> FailedSeeds, ImmutableArray<SpreadReport> Spread)
{
    public static SweepReport Of(SweepResult sweep) => new(
        sweep.Samples, sweep.Seed, sweep.Passes, sweep.Passes / (double)sweep.Samples, sweep.FailedSeeds,
        [.. sweep.Spreads.Select(SpreadReport.Of)]);
}

/// <summary>The fields that name an event, and when it came.</summary>
internal sealed record SpreadReport(
    string Type, Protection? Protection, int? Channel, FailPin? Pin, bool? Asserted, Mode? Mode, string? Rule,
    int Occurrence, int Samples,
    double Min, double Median, double Max, double Mean, double Deviation, ulong MinSeed, ulong MaxSeed)
{
    public static SpreadReport Of(EventSpread spread)
    {
        var (protection, channel) = spread.Event switch
        {
            Detected e => (e.Protection, e.Channel),
            Released e => (e.Protection, e.Channel),
            Latched e => (e.Protection, e.Channel),
            FailChanged e => (e.Protection, e.Channel),
            _ => default((Protection?, int?)),
        };
        var fail = spread.Event as FailChanged;
        return new(
            spread.Event.Kind, protection, channel, fail?.Pin, fail?.Asserted, (spread.Event as ModeChanged)?.Mode,
            (spread.Event as RuleBroken)?.Rule, spread.Occurrence, spread.Samples,
            spread.Min, spread.Median, spread.Max, spread.Mean, spread.Deviation, spread.MinSeed, spread.MaxSeed);
    }
}
