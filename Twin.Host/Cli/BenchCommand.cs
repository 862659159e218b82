using System.CommandLine;
using System.Net.Sockets;
using Spectre.Console;
using Twin.Host.Benchmark;
using Twin.Host.Benchmark.Cluster;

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
        var nodeCount = planFlags.ReadNodeCount(parsed, plan);

        // Signals are caught so that an interrupted run still ends its service and removes its folder.
        using var stop = new StopSignal(cancellation);
        try
        {
            if (nodeCount is { } nodes)
            {
                var ofCluster = await new ClusterBenchRun(plan, nodes, parsed.Error().WriteLine, stop.Token).RunAsync();
                WriteReport(parsed, ofCluster, ClusterTable.Create);
                return ofCluster.Passed ? ExitCode.Ok : ExitCode.Failed;
            }

            var run = new BenchRun(plan, reportProgress: parsed.Error().WriteLine, stop.Token);
            var report = await run.RunAsync();
            WriteReport(parsed, report, BenchTable.Create);
            return report.Passed ? ExitCode.Ok : ExitCode.Failed;
        }
        catch (Exception problem) when (IsRunFailure(problem))
        {
            var cause = stop.Token.IsCancellationRequested ? "interrupted" : problem.Message;
            await parsed.Error().WriteLineAsync($"error: the run did not finish: {cause}");
            return ExitCode.Failed;
        }
    }

    private void WriteReport<T>(ParseResult parsed, T report, Func<T, Table> createTable)
    {
        if (parsed.GetValue(formatFlag) == OutputFormat.Json)
        {
            parsed.WriteJson(report);
        }
        else
        {
            parsed.Screen().Write(createTable(report));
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
