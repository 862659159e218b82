using System.CommandLine;
using System.Diagnostics;
using Twin.Actors.Studies.Scenarios;
using Twin.Actors.Units;
using Twin.Host.Formats.Waveforms;

namespace Twin.Host.Cli.Run;

/// <summary><c>twin run SCENARIO...</c>: runs scenarios in virtual time, and exits with 1 if an expectation fails.</summary>
internal sealed class RunCommand : Command
{
    private readonly RunFlags flags = new();

    public RunCommand()
        : base("run", "Run scenarios in virtual time and check their expectations")
    {
        flags.AddTo(this);
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var request = flags.Read(parsed);

        // The actor system starts while the files are read. Every file is read before any runs, so bad input runs nothing.
        var engineStart = Task.Run(UnitEngine.Start, CancellationToken.None);
        List<RunJob> jobs;
        try
        {
            jobs = RunPlanner.CreateJobs(request);
        }
        catch
        {
            var unusedEngine = await engineStart;
            await unusedEngine.DisposeAsync();
            throw;
        }

        await using var engine = await engineStart;
        var summaries = await RunAndReportAsync(engine, jobs, request, parsed, cancellation);
        if (request.JUnitPath is { } path)
        {
            JUnitReport.Write(path, summaries);
        }

        return summaries.TrueForAll(summary => summary.Passed) ? ExitCode.Ok : ExitCode.Failed;
    }

    /// <summary>Runs the scenarios in order, and prints each result as soon as it is known.</summary>
    private static async Task<List<RunSummary>> RunAndReportAsync(
        UnitEngine engine, List<RunJob> jobs, RunRequest request, ParseResult parsed, CancellationToken cancellation)
    {
        var textReport = new TextReport(new ConsoleWriter(parsed), request.IsQuiet);
        var summaries = new List<RunSummary>();
        foreach (var job in jobs)
        {
            foreach (var warning in job.Scenario.Captures.SelectMany(capture => capture.Inputs.Warnings))
            {
                parsed.WriteWarning(warning);
            }

            var startedAt = Stopwatch.GetTimestamp();
            var outcome = await RunJobAsync(engine, job, request, parsed, cancellation);
            var summary = RunSummary.From(outcome, Stopwatch.GetElapsedTime(startedAt));
            summaries.Add(summary);
            if (request.Format == OutputFormat.Json)
            {
                parsed.WriteJson(JsonReport.From(outcome, summary));
            }
            else
            {
                textReport.WriteScenario(outcome, summary);
            }
        }

        if (request.Format != OutputFormat.Json)
        {
            textReport.WriteTotals(summaries);
        }

        return summaries;
    }

    private static async Task<RunOutcome> RunJobAsync(
        UnitEngine engine, RunJob job, RunRequest request, ParseResult parsed, CancellationToken cancellation)
    {
        try
        {
            if (request.IsSweep)
            {
                return await RunSweepAsync(engine, job, request, parsed, cancellation);
            }

            return await RunOnceAsync(engine, job, request, cancellation);
        }
        catch (ScenarioLimitException limit)
        {
            throw new InputException($"{job.ScenarioPath}: {limit.Message}", limit);
        }
    }

    private static async Task<RunOutcome> RunOnceAsync(
        UnitEngine engine, RunJob job, RunRequest request, CancellationToken cancellation)
    {
        using var waveform = job.Waveform is { } plan ? new WaveformFile(plan, job.Scenario) : null;
        var transcript = request.ShowsMessages ? new Transcript() : null;
        var recorders = new RunRecorders
        {
            SampleEveryNs = job.Waveform?.SampleIntervalNs ?? 0,
            OnSample = waveform is null ? null : waveform.Add,
            OnMessage = transcript is null ? null : transcript.Add,
        };
        var result = await engine.RunAsync(job.Scenario, recorders, cancellation);
        waveform?.Finish(result);
        return new RunOutcome(job, result) { Transcript = transcript };
    }

    private static async Task<RunOutcome> RunSweepAsync(
        UnitEngine engine, RunJob job, RunRequest request, ParseResult parsed, CancellationToken cancellation)
    {
        var seed = request.Seed ?? RunRequest.DefaultSeed;
        var sweep = await ProgressBar.ShowAsync(
            parsed,
            title: job.Scenario.Name,
            steps: request.Samples,
            work: onSampleDone => engine.SweepAsync(job.Scenario, request.Samples, seed, onSampleDone, cancellation));
        return new RunOutcome(job, sweep.FirstRun) { Sweep = sweep };
    }
}
