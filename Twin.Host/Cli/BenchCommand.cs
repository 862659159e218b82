using System.CommandLine;
using System.Net.Sockets;
using Twin.Host.Benchmark;

namespace Twin.Host.Cli;

/// <summary><c>twin bench</c>. It takes no address: load goes only to a service that it starts itself.</summary>
internal sealed class BenchCommand : Command
{
    private readonly BenchFlags planFlags = new();
    private readonly Option<OutputFormat> formatFlag = Flag.Format(OutputFormat.Json);

    public BenchCommand()
        : base("bench", "Size your hardware: start a service on loopback, load it, and measure it through MQTT")
    {
        this.AddAll([.. planFlags.Options, formatFlag]);
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var plan = planFlags.Read(parsed);

        // Signals are caught so that an interrupted run still ends its service and removes its folder.
        using var stop = new StopSignal(cancellation);
        try
        {
            var run = new BenchRun(plan, reportProgress: parsed.Error().WriteLine, stop.Token);
            var report = await run.RunAsync();
            WriteReport(parsed, report);
            return report.Passed ? ExitCode.Ok : ExitCode.Failed;
        }
        catch (Exception problem) when (IsRunFailure(problem))
        {
            var cause = stop.Token.IsCancellationRequested ? "interrupted" : problem.Message;
            await parsed.Error().WriteLineAsync($"error: the run did not finish: {cause}");
            return ExitCode.Failed;
        }
    }

    private void WriteReport(ParseResult parsed, BenchReport report)
    {
        if (parsed.GetValue(formatFlag) == OutputFormat.Json)
        {
            parsed.WriteJson(report);
        }
        else
        {
            parsed.Screen().Write(BenchTable.Create(report));
        }
    }

    /// <summary>Whether the run was interrupted, or its service ended or stopped answering. Anything else is a bug.</summary>
    private static bool IsRunFailure(Exception problem) => problem
        is BenchFailedException
        or OperationCanceledException
        or TimeoutException
        or HttpRequestException
        or SocketException;
}
