using Spectre.Console;

namespace Twin.Host.Benchmark;

/// <summary>Lays out a <see cref="BenchReport"/> as the table that <c>twin bench</c> prints.</summary>
internal static class BenchTable
{
    private const double BytesPerKilobyte = 1e3;
    private const double BytesPerMegabyte = 1e6;

    public static Table Create(BenchReport report)
    {
        var table = new Table().Border(TableBorder.Simple).AddColumns("Stage", "Figure", "Measured");
        table.AddStage(
            "Start",
            ("units", $"{report.Units} simulated and {report.RealUnits} real, on {report.Cores} cores"),
            ("ready after", $"{report.Start.ReadySeconds} s"));
        table.AddStage(
            "Idle",
            ("resident memory", FormatMemory(report.Start)),
            ("CPU", FormatCpu(report.IdleCpu)));
        table.AddLoad(report.Load);
        if (report.Telemetry is { } telemetry)
        {
            table.AddTelemetry(telemetry);
        }

        if (report.Burst is { } burst)
        {
            table.AddBurst(burst);
        }

        if (report.Restart is { } restart)
        {
            table.AddStage(
                "Restart",
                ("ready after", $"{restart.ReadySeconds} s"),
                ("resident memory", FormatMemory(restart)));
        }

        table.AddStage(
            "In all",
            ("peak memory", $"{report.PeakResidentBytes / BytesPerMegabyte:F0} MB"),
            ("events lost", $"{report.EventsLost}"));
        return table;
    }

    private static void AddLoad(this Table table, LoadFigures load) => table.AddStage(
        "Load",
        ("faults", $"{load.Faults} in {load.Seconds} s"),
        ("stuck units", $"{load.Stuck} in OVP hiccup or current limit"),
        ("events", $"{load.EventsPerSecond:F0} a second"),
        ("CPU", FormatCpu(load.Cpu)),
        ("lateness", FormatLateness(load.LatenessMs)),
        ("losses", $"{load.CommandsLost} commands; {load.FaultsWithoutFail} faults raised no FAIL"));

    private static void AddTelemetry(this Table table, TelemetryFigures telemetry) => table.AddStage(
        "Telemetry",
        ("samples", $"{telemetry.Samples}, at {telemetry.SamplesPerSecond:F0} a second"),
        ("backlog", $"{telemetry.BacklogHalfway} halfway, {telemetry.BacklogAtEnd} at the end"),
        ("losses", $"{telemetry.Lost} samples"),
        ("false alarms", $"{telemetry.Diverged} units"));

    private static void AddBurst(this Table table, BurstFigures burst) => table.AddStage(
        "Burst",
        ("faults", $"{burst.Units} at once, stored after {burst.StoredSeconds} s"),
        ("caught up after", $"{burst.CaughtUpSeconds} s and {burst.Events} events"),
        ("lateness", FormatLateness(burst.LatenessMs)),
        ("losses", $"{burst.CommandsLost} commands; {burst.FaultsWithoutFail} faults raised no FAIL"));

    /// <summary>Only the first of a stage's rows shows its name.</summary>
    private static void AddStage(this Table table, string stage, params (string Figure, string Measured)[] rows)
    {
        foreach (var (index, row) in rows.Index())
        {
            var stageCell = index == 0 ? stage : "";
            table.AddRow(new Text(stageCell), new Text(row.Figure), new Text(row.Measured));
        }
    }

    private static string FormatMemory(StartFigures start)
    {
        var totalMegabytes = start.ResidentBytes / BytesPerMegabyte;
        var kilobytesPerUnit = start.BytesPerUnit / BytesPerKilobyte;
        return $"{totalMegabytes:F0} MB: {kilobytesPerUnit:F1} kB for each unit, the runtime included";
    }

    private static string FormatCpu(double share) => $"{share * 100:F1} % of one core";

    private static string FormatLateness(Percentiles? latenessMs)
    {
        if (latenessMs is null)
        {
            return "no FAIL events";
        }

        return $"p50 {latenessMs.P50} ms, p99 {latenessMs.P99} ms, max {latenessMs.Max} ms, over {latenessMs.Count} FAIL events";
    }
}
