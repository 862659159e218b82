using System.Diagnostics;

namespace Twin.Host.Benchmark;

/// <summary>
/// One run of the benchmark. It starts a service in a temporary folder and takes it through these phases, in order:
/// start, idle, steady load (<see cref="LoadPhase"/>), burst (<see cref="BurstPhase"/>), a count of lost events, and restart.
/// </summary>
/// <param name="reportProgress">Is called with a line of text as each phase begins.</param>
internal sealed class BenchRun(BenchPlan plan, Action<string> reportProgress, CancellationToken cancellation)
{
    private const string EventsCounter = "twin_events_total";

    private readonly BenchFleet fleet = new(plan);

    public async Task<BenchReport> RunAsync()
    {
        var folder = Directory.CreateTempSubdirectory("twin-bench-");
        try
        {
            var oneUnit = await MeasureOneUnitAsync(folder.CreateSubdirectory("one-unit").FullName);
            var report = await MeasureNewServiceAsync(folder.FullName, oneUnit);
            if (!plan.HasRestart)
            {
                return report;
            }

            return report with { Restart = await MeasureRestartAsync(folder.FullName) };
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    /// <summary>The time from the launch to the <c>ready</c> line, and the resident memory at this moment.</summary>
    private static StartFigures ReadStartFigures(ServiceProcess service, int units, double yardstickMs)
    {
        var residentBytes = service.ResidentBytes;
        return new StartFigures(
            ReadySeconds: Math.Round(service.TimeToReady.TotalSeconds, 2),
            ResidentBytes: residentBytes,
            BytesPerUnit: residentBytes / units,
            YardstickMs: yardstickMs);
    }

    /// <summary>The baseline of the start: what the service takes with next to no fleet.</summary>
    private async Task<StartFigures> MeasureOneUnitAsync(string folder)
    {
        reportProgress("starting one unit, for a baseline");
        var yardstickMs = Baselines.MeasureYardstickMs();
        await using var service = await StartServiceAsync(new BenchFleet(new BenchPlan { SimulatedUnits = 1 }), folder);
        return ReadStartFigures(service, units: 1, yardstickMs);
    }

    /// <summary>Runs every phase but the restart, and then kills the service.</summary>
    private async Task<BenchReport> MeasureNewServiceAsync(string folder, StartFigures oneUnit)
    {
        reportProgress($"starting {plan.TotalUnits} units");
        var yardstickMs = Baselines.MeasureYardstickMs();
        await using var service = await StartServiceAsync(fleet, folder);
        using var client = new BenchClient(service, fleet, cancellation);
        var stage = new BenchStage(plan, fleet, service, client, folder, reportProgress, cancellation);
        await client.SubscribeAsync();
        await WaitForSoftStartsAsync(client);
        await Task.Delay(BenchWait.SettleTime, cancellation);

        // With the subscriber's count read first, an event that is on its way is never taken for a lost one.
        var receivedBefore = CountOccurrences();
        var idleCpu = await MeasureIdleCpuAsync(service);
        var start = ReadStartFigures(service, plan.TotalUnits, yardstickMs);
        var publishedUnheard = await client.ReadCounterAsync(EventsCounter) - receivedBefore;

        using var telemetryLoad = await PrepareTelemetryAsync(stage);
        var runs = await new LoadPhase(stage, telemetryLoad).RunAsync();
        var burst = plan.HasBurst ? await new BurstPhase(stage).RunAsync() : null;
        return new BenchReport(
            Units: plan.SimulatedUnits,
            RealUnits: plan.RealUnits,
            Cores: Environment.ProcessorCount,
            HeartbeatSeconds: plan.Heartbeat.TotalSeconds,
            OneUnit: oneUnit,
            Start: start,
            IdleCpu: idleCpu,
            Runs: runs,
            Burst: burst,
            EventsLost: await CountLostEventsAsync(client, publishedUnheard),
            PeakResidentBytes: service.PeakResidentBytes,
            Restart: null);
    }

    private async Task<ServiceProcess> StartServiceAsync(BenchFleet units, string folder)
    {
        var fleetFile = Path.Combine(folder, "fleet.yaml");
        await File.WriteAllTextAsync(fleetFile, units.ToYaml(), cancellation);
        return await ServiceProcess.StartAsync(fleetFile, Path.Combine(folder, "data"), plan, cancellation);
    }

    private async Task<TelemetryLoad?> PrepareTelemetryAsync(BenchStage stage)
    {
        if (plan.RealUnits == 0)
        {
            return null;
        }

        var (healthy, faulty) = await SamplePayloads.CreateAsync(plan.IsMapped, cancellation);
        return new TelemetryLoad(stage, healthy, faulty);
    }

    /// <summary>The fleet is not idle until every simulated unit has finished its soft start.</summary>
    private async Task WaitForSoftStartsAsync(BenchClient client)
    {
        const string StartingUnits = "mode=starting&source=simulated";
        await BenchWait.UntilDrainedAsync(async () => await client.CountUnitsAsync(StartingUnits), cancellation);
    }

    /// <summary>Idle: the service's CPU time while nothing is sent to it, as a share of one core.</summary>
    private async Task<double> MeasureIdleCpuAsync(ServiceProcess service)
    {
        reportProgress($"idle for {plan.IdleTime.TotalSeconds} s");
        var clock = Stopwatch.StartNew();
        var cpuBefore = service.CpuTime;
        await Task.Delay(plan.IdleTime, cancellation);
        return service.MeasureCpuShare(cpuBefore, clock.Elapsed.TotalSeconds);
    }

    /// <summary>
    /// Lost events show in two ways: as gaps in a unit's <c>seq</c>, and, for its first and last events too, as a shortfall
    /// against the number that the service has published.
    /// </summary>
    /// <param name="publishedUnheard">Those that were published before there was a subscriber.</param>
    private async Task<long> CountLostEventsAsync(BenchClient client, long publishedUnheard)
    {
        var expected = await client.ReadCounterAsync(EventsCounter) - publishedUnheard;
        var shortfall = await BenchWait.UntilDrainedAsync(() => expected - CountOccurrences(), cancellation);
        return Math.Max(shortfall, fleet.Parts.Sum(part => part.Deliveries.SkippedCount));
    }

    private long CountOccurrences() => fleet.Parts.Sum(part => part.Deliveries.OccurrenceCount);

    /// <summary>
    /// Restart: the figures of the start again, for a service that loads the journal which the killed one left.
    /// </summary>
    private async Task<StartFigures> MeasureRestartAsync(string folder)
    {
        reportProgress("starting again after a kill");
        var yardstickMs = Baselines.MeasureYardstickMs();
        await using var service = await StartServiceAsync(fleet, folder);
        await Task.Delay(plan.IdleTime, cancellation);
        return ReadStartFigures(service, plan.TotalUnits, yardstickMs);
    }
}
