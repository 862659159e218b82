using Spectre.Console;

namespace Twin.Host.Benchmark;

/// <summary>A benchmark's figures, for people.</summary>
internal static class BenchTable
{
    public static Table Of(BenchReport report)
    {
        var table = new Table().Border(TableBorder.Simple).AddColumns("Stage", "Figure", "Measured");
        string? previous = null;
        foreach (var (stage, figure, measured) in Rows(report))
        {
            table.AddRow(new Text(stage == previous ? "" : stage), new Text(figure), new Text(measured));
            previous = stage;
        }

        return table;
    }

    private static IEnumerable<(string, string, string)> Rows(BenchReport report)
    {
        var load = report.Load;
        yield return ("Start", "units", $"{report.Units} simulated and {report.RealUnits} real, on {report.Cores} cores");
        yield return ("Start", "ready after", $"{report.Start.ReadySeconds} s");
        yield return ("Idle", "resident memory", Memory(report.Start));
        yield return ("Idle", "CPU", Cpu(report.IdleCpu));
        yield return ("Load", "faults", $"{load.Faults} in {load.Seconds} s");
        yield return ("Load", "stuck units", $"{load.Stuck} in OVP hiccup or current limit");
        yield return ("Load", "events", $"{load.EventsPerSecond:F0} a second");
        yield return ("Load", "CPU", Cpu(load.Cpu));
        yield return ("Load", "lateness", Lateness(load.LatenessMs));
        yield return ("Load", "losses", $"{load.CommandsLost} commands; {load.FaultsWithoutFail} faults raised no FAIL");
        if (report.Telemetry is { } telemetry)
        {
            yield return ("Telemetry", "samples", $"{telemetry.Samples}, at {telemetry.SamplesPerSecond:F0} a second");
            yield return ("Telemetry", "backlog", $"{telemetry.BacklogHalfway} halfway, {telemetry.BacklogAtEnd} at the end");
            yield return ("Telemetry", "losses", $"{telemetry.Lost} samples");
            yield return ("Telemetry", "false alarms", $"{telemetry.Diverged} units");
        }

        if (report.Burst is { } burst)
        {
            yield return ("Burst", "faults", $"{burst.Units} at once, stored after {burst.StoredSeconds} s");
            yield return ("Burst", "caught up after", $"{burst.CaughtUpSeconds} s and {burst.Events} events");
            yield return ("Burst", "lateness", Lateness(burst.LatenessMs));
            yield return ("Burst", "losses", $"{burst.CommandsLost} commands; {burst.FaultsWithoutFail} faults raised no FAIL");
        }

        if (report.Restart is { } restart)
        {
            yield return ("Restart", "ready after", $"{restart.ReadySeconds} s");
            yield return ("Restart", "resident memory", Memory(restart));
        }

        yield return ("In all", "peak memory", $"{report.PeakResidentBytes / 1e6:F0} MB");
        yield return ("In all", "events lost", $"{report.EventsLost}");
    }

    private static string Memory(StartFigures start) =>
        $"{start.ResidentBytes / 1e6:F0} MB: {start.BytesPerUnit / 1e3:F1} kB for each unit, the runtime included";

    private static string Cpu(double share) => $"{share * 100:F1} % of one core";

    private static string Lateness(Percentiles? ms) =>
        ms is null ? "no FAIL events" : $"p50 {ms.P50} ms, p99 {ms.P99} ms, max {ms.Max} ms, over {ms.Count} FAIL events";
}
