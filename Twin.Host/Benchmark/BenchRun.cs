namespace Twin.Host.Benchmark;

/// <summary>The stages of a benchmark, in order: start, idle, steady load, burst, restart.</summary>
/// <param name="tell">Hears of each stage as it begins.</param>
internal sealed class BenchRun(BenchPlan plan, Action<string> tell, CancellationToken cancellation)
{
    /// <summary>Long enough for a state to follow its events, and for a fold of events to close.</summary>
    private static readonly TimeSpan Settle = TimeSpan.FromSeconds(1);

    private readonly BenchFleet fleet = new(plan);

    public async Task<BenchReport> RunAsync()
    {
        var folder = Directory.CreateTempSubdirectory("twin-bench-");
        try
        {
            var (fleetFile, data) = (Path.Combine(folder.FullName, "fleet.yaml"), Path.Combine(folder.FullName, "data"));
            await File.WriteAllTextAsync(fleetFile, fleet.ToYaml(), cancellation);
            var report = await MeasureAsync(fleetFile, data);
            if (!plan.Restart)
            {
                return report;
            }

            tell("starting again after a kill");
            await using var again = await ServiceProcess.StartAsync(fleetFile, data, cancellation);
            await Task.Delay(plan.Idle, cancellation);
            return report with { Restart = Started(again) };
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static async Task<Dictionary<string, long>> SeqsAsync(BenchClient client) =>
        (await client.UnitsAsync()).ToDictionary(state => state.Unit ?? "", state => state.Seq);

    private static double Share(TimeSpan cpu, double seconds) => Math.Round(cpu.TotalSeconds / seconds, 3);

    private async Task<BenchReport> MeasureAsync(string fleetFile, string data)
    {
        var telemetry = plan.RealUnits > 0 ? await TelemetryLoad.PrepareAsync(plan, fleet.Real, cancellation) : null;
        tell($"starting {plan.Units + plan.RealUnits} units");
        await using var service = await ServiceProcess.StartAsync(fleetFile, data, cancellation);
        using var client = new BenchClient(service, cancellation);
        await client.ConnectAsync();
        await new SendSchedule(cancellation).DrainAsync(async () => await client.CountAsync("mode=starting&source=simulated"));
        await Task.Delay(Settle, cancellation);

        tell($"idle for {plan.Idle.TotalSeconds} s");
        var (idle, cpu) = (new SendSchedule(cancellation), service.CpuTime);
        await Task.Delay(plan.Idle, cancellation);
        var (idleCpu, start) = (Share(service.CpuTime - cpu, idle.Seconds), Started(service));

        var first = await SeqsAsync(client);
        var (load, samples) = await LoadAsync(service, client, telemetry);
        var burst = plan.Burst ? await BurstAsync(client) : null;
        var lost = await LostAsync(client, first);
        return new(
            plan.Units, plan.RealUnits, Environment.ProcessorCount, start, idleCpu, load, samples, burst, lost,
            service.PeakResidentBytes, null);
    }

    private StartFigures Started(ServiceProcess service)
    {
        var bytes = service.ResidentBytes;
        return new(Math.Round(service.StartUp.TotalSeconds, 2), bytes, bytes / (plan.Units + plan.RealUnits));
    }

    private async Task<(LoadFigures, TelemetryFigures?)> LoadAsync(
        ServiceProcess service, BenchClient client, TelemetryLoad? telemetry)
    {
        if (plan.Stuck > 0)
        {
            tell($"holding {plan.Stuck} units in OVP hiccup or current limit");
            foreach (var unit in fleet.Stuck)
            {
                client.Ledger.ExpectFail(unit);
            }

            foreach (var sticker in BenchFleet.Stickers)
            {
                await client.SendAsync(sticker);
            }

            // Sticking them is a burst of its own, which a slow machine takes seconds over.
            await new SendSchedule(cancellation).DrainAsync(() => client.Ledger.AwaitingFail);
            await Task.Delay(2 * Settle, cancellation);
        }

        tell($"{plan.FaultsPerSecond} faults and {plan.SamplesPerSecond} samples a second for {plan.Duration.TotalSeconds} s");
        client.Ledger.Close();
        var (pace, cpu, events) = (new SendSchedule(cancellation), service.CpuTime, client.Ledger.Events);
        var reporting = telemetry?.RunAsync(client, pace);
        await FaultLoad.RunAsync(plan, fleet.Targets, client, pace);
        var (seconds, used, heard) = (pace.Seconds, service.CpuTime - cpu, client.Ledger.Events - events);
        await pace.DrainAsync(() => client.Unacknowledged + client.Ledger.AwaitingFail);
        var samples = reporting is null ? null : await reporting;
        await Task.Delay(Settle, cancellation);

        var (lateness, unanswered) = client.Ledger.Close();
        var stuck = plan.Stuck == 0 ? 0 : (await client.UnitsAsync()).Count(BenchFleet.IsStuck);
        var load = new LoadFigures(
            Math.Round(seconds, 2), FaultLoad.Count(plan), stuck, client.Unacknowledged, unanswered,
            Math.Round(heard / seconds, 1), Share(used, seconds), lateness);
        return (load, samples);
    }

    private async Task<BurstFigures> BurstAsync(BenchClient client)
    {
        tell($"a fault on {fleet.Targets.Length} units at once");

        // A unit that the steady load has reached has its FAIL pin asserted already.
        foreach (var unit in fleet.Targets.Skip(FaultLoad.Count(plan)))
        {
            client.Ledger.ExpectFail(unit);
        }

        var (pace, events) = (new SendSchedule(cancellation), client.Ledger.Events);
        var reply = await client.SendAsync(BenchFleet.Burst);
        var stored = pace.Seconds;
        await pace.DrainAsync(() => client.Ledger.AwaitingFail);
        var caughtUp = pace.Seconds;
        var (lateness, unanswered) = client.Ledger.Close();
        return new BurstFigures(
            fleet.Targets.Length, fleet.Targets.Length - reply.Applied, unanswered, Math.Round(stored, 2),
            Math.Round(caughtUp, 2), client.Ledger.Events - events, lateness);
    }

    private async Task<long> LostAsync(BenchClient client, Dictionary<string, long> first)
    {
        await Task.Delay(Settle, cancellation);
        var last = await SeqsAsync(client);
        return await new SendSchedule(cancellation).DrainAsync(() => client.Ledger.Missing(first, last));
    }
}
