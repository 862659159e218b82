using System.CommandLine;
using System.Diagnostics;
using Twin.Actors.Studies.Scenarios;
using Twin.Actors.Units;
using Twin.Host.Formats.Waveforms;
using Twin.Host.Parsing;

namespace Twin.Host.Cli.Run;

/// <summary><c>twin run</c>: scenarios in virtual time, as fast as they go.</summary>
internal static class RunCommand
{
    public static Command Create()
    {
        var command = new Command("run", "Run scenarios in virtual time and check their expectations");
        var flags = new RunFlags(command);
        command.SetAction((parsed, cancellation) => RunAsync(flags.Read(parsed), parsed, cancellation));
        return command;
    }

    private static async Task<int> RunAsync(RunRequest request, ParseResult parsed, CancellationToken cancellation)
    {
        // The actor system starts while the files are read. Every file is read before any runs, so bad input runs nothing.
        var starting = Task.Run(Engine.Start, CancellationToken.None);
        List<RunJob> jobs;
        try
        {
            jobs = RunJob.Plan(request);
        }
        catch
        {
            await (await starting).DisposeAsync();
            throw;
        }

        await using var engine = await starting;
        var report = new TextReport(new ConsoleWriter(parsed), request);
        var verdicts = new List<RunSummary>();
        foreach (var job in jobs)
        {
            var outcome = await RunAsync(engine, job, request, parsed, cancellation);
            verdicts.Add(outcome.Verdict);
            if (request.Format == OutputFormat.Json)
            {
                await parsed.Out().WriteLineAsync(JsonReport.Line(outcome));
            }
            else
            {
                report.Write(outcome);
            }
        }

        if (request.Format != OutputFormat.Json)
        {
            report.Summarize(verdicts);
        }

        if (request.JUnit is { } path)
        {
            JUnitReport.Write(path, verdicts);
        }

        return verdicts.TrueForAll(verdict => verdict.Passed) ? ExitCode.Ok : ExitCode.Failed;
    }

    private static async Task<RunOutcome> RunAsync(
        Engine engine, RunJob job, RunRequest request, ParseResult parsed, CancellationToken cancellation)
    {
        var started = Stopwatch.GetTimestamp();
        try
        {
            var outcome = request.Samples > 1 ? await SweepAsync(engine, job, request, parsed, cancellation)
                : await OnceAsync(engine, job, request, cancellation);
            return outcome with { Elapsed = Stopwatch.GetElapsedTime(started) };
        }
        catch (ScenarioLimitException limit)
        {
            throw new InputException($"{job.Source}: {limit.Message}", limit);
        }
    }

    private static async Task<RunOutcome> OnceAsync(Engine engine, RunJob job, RunRequest request, CancellationToken cancellation)
    {
        using var waveform = job.Waveform is { } plan ? new WaveformFile(plan, job.Scenario) : null;
        var transcript = request.Messages ? new Transcript() : null;
        var probes = new RunRecorders
        {
            SampleEveryNs = job.Waveform?.EveryNs ?? 0,
            OnSample = waveform is null ? null : waveform.Add,
            OnMessage = transcript is null ? null : transcript.Add,
        };
        var result = await engine.RunAsync(job.Scenario, probes, cancellation);
        waveform?.Finish(result);
        return new RunOutcome(job, result) { Transcript = transcript };
    }

    private static async Task<RunOutcome> SweepAsync(
        Engine engine, RunJob job, RunRequest request, ParseResult parsed, CancellationToken cancellation)
    {
        var sweep = await ProgressBar.ShowAsync(parsed, job.Scenario.Name, request.Samples, onSample =>
            engine.SweepAsync(job.Scenario, request.Samples, request.Seed ?? RunRequest.DefaultSeed, onSample, cancellation));
        return new RunOutcome(job, sweep.First) { Sweep = sweep };
    }
}
