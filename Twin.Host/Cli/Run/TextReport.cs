using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Studies.Scenarios;

namespace Twin.Host.Cli.Run;

/// <summary>A run for people: its timeline, how it ended, and each expectation.</summary>
internal sealed class TextReport(ConsoleWriter pen, RunRequest request)
{
    private const int SeedsShown = 5;

    public void Write(RunOutcome outcome)
    {
        var (verdict, scenario) = (outcome.Verdict, outcome.Job.Scenario);
        var times = new TimeScale(VirtualTime.ToSeconds(scenario.EndNs));
        pen.Line($"{pen.Verdict(verdict.Passed)}  {pen.Bold(verdict.Name)}");
        if (!request.Quiet)
        {
            var samples = outcome.Sweep is { } drawn ? $", {drawn.Samples} samples" : "";
            pen.Line(pen.Faint($"      {Timeline.Setting(scenario)}{samples}"));
            pen.Line();
            if (outcome.Sweep is { } sweep)
            {
                WriteSpreads(sweep, times);
            }
            else
            {
                WriteTimeline(outcome, times);
            }

            pen.Line();
        }

        foreach (var expectation in verdict.Expectations.Where(one => !one.Passed || !request.Quiet))
        {
            WriteExpectation(expectation, verdict.Source);
        }

        WriteClose(outcome);
    }

    public void Summarize(List<RunSummary> verdicts)
    {
        var failed = verdicts.FindAll(verdict => !verdict.Passed);
        if (verdicts.Count > 1)
        {
            pen.Line(pen.Bold($"{verdicts.Count - failed.Count} of {verdicts.Count} scenarios passed"));
            failed.ForEach(verdict => pen.Line($"  {pen.Verdict(false)}  {pen.In(TimelineSeverity.Plain, verdict.Source)}"));
        }
    }

    private static string Ending(UnitState state)
    {
        string?[] parts =
        [
            $"{state.Mode?.Wire()}, health {state.Health.Wire()}",
            state.Vout is { } vout ? $"VOUT {vout:0.00} V" : null,
            state.Brightness is { } brightness ? $"brightness {Engineering.Format(brightness, Dimension.Ratio, 3)}" : null,
            state.Tj is { } tj ? $"Tj {tj:0.0} °C" : null,
            state.Fail1 == true ? "FAIL1 asserted" : null,
            state.Fail2 == true ? "FAIL2 asserted" : null,
            .. state.Channels.Where(channel => channel.Status == ChannelStatus.Latched)
                .Select(channel => $"channel {channel.Channel} latched"),
        ];
        return string.Join(", ", parts.OfType<string>());
    }

    private void WriteTimeline(RunOutcome outcome, TimeScale times)
    {
        var entries = Timeline.Of(outcome.Result).Select(entry =>
            (entry.T, Rank: entry.Kind == "step" ? 0 : 2, Text: pen.In(entry.Tone, $"{entry.Kind,-8}  {entry.Text}")));
        var messages = (outcome.Transcript?.Lines ?? []).Select(line =>
            (T: VirtualTime.ToSeconds(line.AtNs), Rank: 1,
                Text: pen.Faint($"{"",-8}  {line.From,10} -> {line.To,-10}  {line.Message}")));
        double? previous = null;
        foreach (var (t, _, text) in entries.Concat(messages).OrderBy(line => (line.T, line.Rank)))
        {
            pen.Line($"  {times.Cell(t == previous ? null : t)}  {text}");
            previous = t;
        }

        pen.Line($"  {times.Cell(outcome.Result.Final.T)}  {"end",-8}  {Ending(outcome.Result.Final)}");
        if (outcome.Transcript is { } transcript)
        {
            var leftOut = transcript.LeftOut > 0 ? $"; the last {transcript.LeftOut} lines are left out" : "";
            pen.Line(pen.Faint($"  {times.Cell(null)}  {"",-8}  {outcome.Result.MessageCount} actor messages{leftOut}"));
        }
    }

    private void WriteSpreads(SweepResult sweep, TimeScale times)
    {
        pen.Line(pen.Faint($"  {times.Pad("earliest")}  {times.Pad("median")}  {times.Pad("latest")}  {"samples",7}  event"));
        foreach (var spread in sweep.Spreads)
        {
            var again = spread.Occurrence switch { 1 => "", 2 => ", a second time", _ => ", a third time" };
            pen.Line($"  {times.Cell(spread.Min)}  {times.Cell(spread.Median)}  {times.Cell(spread.Max)}  {spread.Samples,7}  "
                + pen.In(Timeline.ToneOf(spread.Event), spread.Event.Describe() + again));
        }
    }

    private void WriteExpectation(ExpectationVerdict expectation, string source)
    {
        if (expectation.Passed)
        {
            pen.Line($"  {pen.In(TimelineSeverity.Good, "ok")}      {pen.In(TimelineSeverity.Plain, expectation.Expected)}");
            return;
        }

        pen.Line($"  {pen.In(TimelineSeverity.Alarm, "failed")}  {pen.Faint($"{source}:{expectation.Line}")}");
        pen.Line($"          expected {pen.In(TimelineSeverity.Plain, expectation.Expected)}");
        pen.Line($"          but {pen.In(TimelineSeverity.Alarm, expectation.Found)}");
    }

    private void WriteClose(RunOutcome outcome)
    {
        if (outcome.Sweep is { } sweep)
        {
            // Rounded down, so that a sweep with a failure never reads 100 %.
            var percent = Math.Floor(sweep.Passes * 10_000.0 / sweep.Samples) / 100;
            pen.Line(pen.Bold($"  pass rate {percent:0.##} %: {sweep.Passes} of {sweep.Samples} samples passed"));
            if (!sweep.FailedSeeds.IsEmpty)
            {
                pen.Line($"  run a failed one alone with --seed: {string.Join(", ", sweep.FailedSeeds.Take(SeedsShown))}");
            }
        }

        if (outcome.Job.Waveform is { } waveform)
        {
            pen.Line(pen.Faint($"  wrote {waveform.Path}, sampled every {ScenarioTime.Text(VirtualTime.ToSeconds(waveform.EveryNs))}"));
        }

        if (!request.Quiet)
        {
            pen.Line();
        }
    }

    /// <summary>A column of times to the microsecond, in one unit so that their points line up.</summary>
    private sealed class TimeScale(double endSeconds)
    {
        private readonly int width = Math.Max(11, Text(endSeconds, endSeconds).Length);

        public string Cell(double? seconds) => Pad(seconds is { } known ? Text(known, endSeconds) : "");

        public string Pad(string text) => text.PadLeft(width);

        private static string Text(double seconds, double end) =>
            end < 10 ? $"{seconds * 1000:0.000} ms" : $"{seconds:0.000000} s";
    }
}
