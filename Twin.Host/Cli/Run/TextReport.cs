using Twin.Actors.Circuit;
using Twin.Actors.Studies.Scenarios;

namespace Twin.Host.Cli.Run;

/// <summary>The default output of <c>twin run</c>: for each scenario its verdict, what happened, and each expectation.</summary>
/// <param name="isQuiet">Leaves out what happened, and the expectations that held.</param>
internal sealed class TextReport(ConsoleWriter console, bool isQuiet)
{
    private const int MaxFailedSeedsShown = 5;

    public void WriteScenario(RunOutcome outcome, RunSummary summary)
    {
        console.WriteLine($"{FormatVerdict(summary)}  {console.Bold(summary.Name)}");
        if (!isQuiet)
        {
            WriteEvents(outcome);
        }

        foreach (var expectation in summary.Expectations)
        {
            WriteExpectation(expectation, summary.ScenarioPath);
        }

        if (outcome.Sweep is { } sweep)
        {
            WritePassRate(sweep);
        }

        if (outcome.Job.Waveform is { } waveform)
        {
            var interval = ScenarioTime.Format(VirtualTime.ToSeconds(waveform.SampleIntervalNs));
            console.WriteLine(console.Faint($"  wrote {waveform.Path}, sampled every {interval}"));
        }

        if (!isQuiet)
        {
            console.WriteLine();
        }
    }

    /// <summary>After several scenarios, writes how many passed and lists those that failed.</summary>
    public void WriteTotals(List<RunSummary> summaries)
    {
        if (summaries.Count <= 1)
        {
            return;
        }

        var failed = summaries.FindAll(summary => !summary.Passed);
        console.WriteLine(console.Bold($"{summaries.Count - failed.Count} of {summaries.Count} scenarios passed"));
        foreach (var summary in failed)
        {
            console.WriteLine($"  {FormatVerdict(summary)}  {console.Plain(summary.ScenarioPath)}");
        }
    }

    private string FormatVerdict(RunSummary summary) => summary.Passed ? console.Green("PASS") : console.Red("FAIL");

    /// <summary>Writes the conditions of the run, then its timeline or, for a sweep, the spread of each event's time.</summary>
    private void WriteEvents(RunOutcome outcome)
    {
        var scenario = outcome.Job.Scenario;
        var sampleCount = outcome.Sweep is null ? "" : $", {outcome.Sweep.Samples} samples";
        console.WriteLine(console.Faint($"      {Timeline.DescribeSetup(scenario)}{sampleCount}"));
        console.WriteLine();

        var times = new TimeColumnFormat(VirtualTime.ToSeconds(scenario.EndNs));
        if (outcome.Sweep is { } sweep)
        {
            WriteSpreads(sweep, times);
        }
        else
        {
            new TimelineWriter(console, times).Write(outcome.Result, outcome.Transcript);
        }

        console.WriteLine();
    }

    private void WriteSpreads(SweepResult sweep, TimeColumnFormat times)
    {
        var timeHeaders = $"{times.Pad("earliest")}  {times.Pad("median")}  {times.Pad("latest")}";
        console.WriteLine(console.Faint($"  {timeHeaders}  {"samples",7}  event"));
        foreach (var spread in sweep.Spreads)
        {
            var timeCells = $"{times.FormatCell(spread.Min)}  {times.FormatCell(spread.Median)}  {times.FormatCell(spread.Max)}";
            var description = spread.Event.Describe() + DescribeOccurrence(spread.Occurrence);
            var eventCell = console.Coloured(Timeline.GetSeverity(spread.Event), description);
            console.WriteLine($"  {timeCells}  {spread.Samples,7}  {eventCell}");
        }
    }

    private static string DescribeOccurrence(int occurrence) => occurrence switch
    {
        1 => "",
        2 => ", a second time",
        _ => ", a third time",
    };

    private void WriteExpectation(ExpectationVerdict expectation, string scenarioPath)
    {
        if (!expectation.Passed)
        {
            console.WriteLine($"  {console.Red("failed")}  {console.Faint($"{scenarioPath}:{expectation.Line}")}");
            console.WriteLine($"          expected {console.Plain(expectation.Expected)}");
            console.WriteLine($"          but {console.Red(expectation.Found)}");
        }
        else if (!isQuiet)
        {
            console.WriteLine($"  {console.Green("ok")}      {console.Plain(expectation.Expected)}");
        }
    }

    private void WritePassRate(SweepResult sweep)
    {
        // Rounded down to two decimals, so that a sweep with a failure never reads 100 %.
        var percent = Math.Floor(sweep.Passes * 10_000.0 / sweep.Samples) / 100;
        console.WriteLine(console.Bold($"  pass rate {percent:0.##} %: {sweep.Passes} of {sweep.Samples} samples passed"));
        if (!sweep.FailedSeeds.IsEmpty)
        {
            var seeds = string.Join(", ", sweep.FailedSeeds.Take(MaxFailedSeedsShown));
            console.WriteLine($"  run a failed one alone with --seed: {seeds}");
        }
    }
}
