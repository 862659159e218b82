using System.Diagnostics;

namespace Twin.Host.Benchmark;

/// <summary>
/// One run of the benchmark. It starts a service in a temporary folder and takes it through these phases, in order:
/// start, idle, steady load (<see cref="LoadPhase"/>), burst (<see cref="BurstPhase"/>), a count of lost events, and restart.
/// </summary>
/// <param name="reportProgress">Is called with a line of text as each phase begins.</param>
internal sealed class BenchRun(BenchPlan plan, Action<string> reportProgress, CancellationToken cancellation)
{
    private readonly BenchFleet fleet = new(plan);

    public async Task<BenchReport> RunAsync()
    {
        var folder = Directory.CreateTempSubdirectory("twin-bench-");
        try
        {
            var fleetFile = Path.Combine(folder.FullName, "fleet.yaml");
            var dataFolder = Path.Combine(folder.FullName, "data");
            await File.WriteAllTextAsync(fleetFile, fleet.ToYaml(), cancellation);

            var report = await MeasureNewServiceAsync(fleetFile, dataFolder);
            if (!plan.HasRestart)
            {
                return report;
            }

            return report with { Restart = await MeasureRestartAsync(fleetFile, dataFolder) };
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    /// <summary>Runs every phase but the restart, and then kills the service.</summary>
    private async Task<BenchReport> MeasureNewServiceAsync(string fleetFile, string dataFolder)
    {
        var telemetryLoad = plan.RealUnits > 0 ? await TelemetryLoad.PrepareAsync(plan, fleet.RealUnitIds, cancellation) : null;

        reportProgress($"starting {plan.TotalUnits} units");
        await using var service = await ServiceProcess.StartAsync(fleetFile, dataFolder, plan.StoresHistory, cancellation);
        using var client = new BenchClient(service, cancellation);
        await client.ConnectAsync();
        await WaitForSoftStartsAsync(client);

        var idleCpu = await MeasureIdleCpuAsync(service);
        var start = ReadStartFigures(service);

        var firstSeqs = await ReadSeqsAsync(client);
        var loadPhase = new LoadPhase(plan, fleet, service, client, reportProgress, cancellation);
        var (load, telemetry) = await loadPhase.RunAsync(telemetryLoad);
        var burst = plan.HasBurst ? await BurstPhase.RunAsync(plan, fleet, client, reportProgress, cancellation) : null;
        var eventsLost = await CountLostEventsAsync(client, firstSeqs);

        return new BenchReport(
            Units: plan.SimulatedUnits,
            RealUnits: plan.RealUnits,
            Cores: Environment.ProcessorCount,
            Start: start,
            IdleCpu: idleCpu,
            Load: load,
            Telemetry: telemetry,
            Burst: burst,
            EventsLost: eventsLost,
            PeakResidentBytes: service.PeakResidentBytes,
            Restart: null);
    }

    /// <summary>The fleet is not idle until every simulated unit has finished its soft start.</summary>
    private async Task WaitForSoftStartsAsync(BenchClient client)
    {
        const string StartingUnits = "mode=starting&source=simulated";
        await BenchWait.UntilDrainedAsync(async () => await client.CountUnitsAsync(StartingUnits), cancellation);
        await Task.Delay(BenchWait.SettleTime, cancellation);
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

    /// <summary>Start: the time from the launch to the <c>ready</c> line, and the resident memory at this moment.</summary>
    private StartFigures ReadStartFigures(ServiceProcess service)
    {
        var residentBytes = service.ResidentBytes;
        return new StartFigures(
            ReadySeconds: Math.Round(service.TimeToReady.TotalSeconds, 2),
            ResidentBytes: residentBytes,
            BytesPerUnit: residentBytes / plan.TotalUnits);
    }

    /// <summary>
    /// Lost events: each unit numbers its events, so every <c>seq</c> between its states before and after the load
    /// must have reached the subscriber.
    /// </summary>
    private async Task<long> CountLostEventsAsync(BenchClient client, Dictionary<string, long> firstSeqs)
    {
        await Task.Delay(BenchWait.SettleTime, cancellation);
        var lastSeqs = await ReadSeqsAsync(client);
        return await BenchWait.UntilDrainedAsync(() => client.Deliveries.CountMissingEvents(firstSeqs, lastSeqs), cancellation);
    }

    /// <summary>
    /// Restart: the figures of the start again, for a service that loads the journal which the killed one left.
    /// </summary>
    private async Task<StartFigures> MeasureRestartAsync(string fleetFile, string dataFolder)
    {
        reportProgress("starting again after a kill");
        await using var service = await ServiceProcess.StartAsync(fleetFile, dataFolder, plan.StoresHistory, cancellation);
        await Task.Delay(plan.IdleTime, cancellation);
        return ReadStartFigures(service);
    }

    /// <summary>The <c>seq</c> of each unit's latest event, by unit id.</summary>
    private static async Task<Dictionary<string, long>> ReadSeqsAsync(BenchClient client)
    {
        var states = await client.GetAllStatesAsync();
        return states.ToDictionary(state => state.Unit ?? "", state => state.Seq);
    }
}
