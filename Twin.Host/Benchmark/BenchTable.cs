using Spectre.Console;

namespace Twin.Host.Benchmark;

/// <summary>Lays out a <see cref="BenchReport"/> as the table that <c>twin bench</c> prints.</summary>
internal static class BenchTable
{
    private const double BytesPerKilobyte = 1e3;
    private const double BytesPerMegabyte = 1e6;

    public static Table Create(BenchReport report)
    {
        var table = new Table().Border(TableBorder.Simple).AddColumns("Stage", "Figure", "Measured", "Baseline");
        table.AddStage(
            "Fleet",
            new("units", $"{report.Units} simulated and {report.RealUnits} real, on {report.Cores} cores"),
            new("heartbeat", $"{report.HeartbeatSeconds} s"));
        table.AddStart("Start", report.Start, report.OneUnit);
        table.AddStage("Idle", new FigureRow("CPU", FormatCpu(report.IdleCpu)));
        foreach (var (index, run) in report.Runs.Index())
        {
            table.AddRun(report.Runs.Length == 1 ? "Load" : $"Load {index + 1}", run);
        }

        if (report.Burst is { } burst)
        {
            table.AddBurst(burst);
        }

        if (report.Restart is { } restart)
        {
            table.AddStart("Restart", restart, report.OneUnit);
        }

        table.AddStage(
            "In all",
            new("peak memory", $"{report.PeakResidentBytes / BytesPerMegabyte:F0} MB"),
            new("events lost", $"{report.EventsLost}"));
        return table;
    }

    private static void AddStart(this Table table, string stage, StartFigures start, StartFigures oneUnit) => table.AddStage(
        stage,
        new(
            "ready after",
            $"{start.ReadySeconds} s",
            $"{start.ReadyYardsticks} yardsticks of {start.YardstickMs} ms; one unit: {oneUnit.ReadySeconds} s"),
        new("resident memory", FormatMemory(start), $"one unit: {oneUnit.ResidentBytes / BytesPerMegabyte:F0} MB"));

    private static void AddRun(this Table table, string stage, RunFigures run)
    {
        var load = run.Load;
        table.AddStage(
            stage,
            new("faults", $"{load.Faults} in {load.Seconds} s"),
            new("stuck units", $"{load.Stuck} in OVP hiccup or current limit"),
            new("events", $"{load.EventsPerSecond:F0} a second"),
            new("CPU", FormatCpu(load.Cpu), $"the benchmark's own: {FormatCpu(load.BenchCpu)}"),
            new("lateness", FormatLateness(load.LatenessMs), FormatDelays(run.Baseline)),
            new("losses", $"{load.CommandsLost} commands; {load.FaultsWithoutFail} faults raised no FAIL"));
        if (run.Disturbance is { } beside)
        {
            var work = $"{beside.Units} units, {beside.Requests} requests, {beside.Events} events in {beside.Seconds} s";
            table.AddStage("", new FigureRow($"beside: {beside.Kind}", $"{work}; {beside.Lost} lost"));
        }

        if (run.Telemetry is { } telemetry)
        {
            table.AddTelemetry(telemetry, run.Baseline);
        }
    }

    private static void AddTelemetry(this Table table, TelemetryFigures telemetry, LoadBaseline baseline)
    {
        var perYardstick = telemetry.ProcessedPerSecond * baseline.YardstickMs / 1000;
        table.AddStage(
            "Telemetry",
            new("samples", $"{telemetry.Samples}, at {telemetry.SamplesPerSecond:F0} a second"),
            new(
                "processed",
                $"{telemetry.ProcessedPerSecond:F0} a second",
                $"{perYardstick:F0} in a yardstick of {baseline.YardstickMs} ms"),
            new("backlog", $"{telemetry.BacklogHalfway} halfway, {telemetry.BacklogAtEnd} at the end"),
            new("lateness", FormatLateness(telemetry.LatenessMs), FormatDelays(baseline)),
            new("losses", $"{telemetry.Lost} samples; {telemetry.FaultsWithoutFail} faults raised no FAIL"),
            new("false alarms", $"{telemetry.Diverged} units"));
    }

    private static void AddBurst(this Table table, BurstFigures burst) => table.AddStage(
        "Burst",
        new("faults", $"{burst.Units} at once, stored after {burst.StoredSeconds} s"),
        new("caught up after", $"{burst.CaughtUpSeconds} s and {burst.Events} events"),
        new("events and states", FormatForwarding(burst.Delivery), FormatMosquitto(burst)),
        new("lateness", FormatLateness(burst.LatenessMs)),
        new("losses", $"{burst.CommandsLost} commands; {burst.FaultsWithoutFail} faults raised no FAIL"));

    /// <summary>Only the first of a stage's rows shows its name.</summary>
    private static void AddStage(this Table table, string stage, params FigureRow[] rows)
    {
        foreach (var (index, row) in rows.Index())
        {
            var stageCell = index == 0 ? stage : "";
            table.AddRow(new Text(stageCell), new Text(row.Figure), new Text(row.Measured), new Text(row.Baseline));
        }
    }

    private static string FormatForwarding(ForwardingFigures figures) =>
        $"{figures.Messages} in {figures.Seconds} s, {figures.PerSecond} a second";

    private static string FormatMosquitto(BurstFigures burst)
    {
        if (burst.Mosquitto is not { } mosquitto)
        {
            return "none: mosquitto is not on the PATH";
        }

        return $"Mosquitto: {FormatForwarding(mosquitto)}\nthe service has {burst.ShareOfMosquittoRate} of that rate";
    }

    private static string FormatDelays(LoadBaseline baseline) =>
        $"synced write: p50 {baseline.SyncedWriteMs?.P50} ms, p99 {baseline.SyncedWriteMs?.P99} ms\n"
        + $"broker round trip: p50 {baseline.RoundTripMs?.P50} ms, p99 {baseline.RoundTripMs?.P99} ms";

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

    private sealed record FigureRow(string Figure, string Measured, string Baseline = "");
}
