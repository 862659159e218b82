using System.Diagnostics;

namespace Twin.Host.Benchmark;

/// <summary>
/// The steady load: faults and telemetry at fixed rates, while the stuck units raise events of their own. It is run as often as
/// the plan says, and once more with each <see cref="Disturbance"/>. Each run measures the event rate and the CPU while the load
/// is sent, then waits for the service to catch up, and counts what was late or lost.
/// </summary>
/// <param name="telemetryLoad">Null when the fleet has no real units.</param>
internal sealed class LoadPhase(BenchStage stage, TelemetryLoad? telemetryLoad)
{
    private readonly BenchPlan plan = stage.Plan;
    private readonly BenchFleet fleet = stage.Fleet;
    private readonly BenchClient client = stage.Client;
    private readonly FaultLoad faultLoad = new(stage);

    public async Task<ImmutableArray<RunFigures>> RunAsync()
    {
        if (plan.StuckUnits > 0)
        {
            await MakeUnitsStuckAsync();
        }

        if (telemetryLoad is not null && plan.FailingRealUnits > 0)
        {
            stage.ReportProgress("a first sample from each real unit");
            await telemetryLoad.BringOnlineAsync();
        }

        var runs = ImmutableArray.CreateBuilder<RunFigures>();
        foreach (var disturbance in plan.Runs)
        {
            await faultLoad.RepairAsync();
            runs.Add(await RunOnceAsync(disturbance));
        }

        if (plan.HasBurst)
        {
            await faultLoad.RepairAsync();
        }

        return runs.ToImmutable();
    }

    private async Task<RunFigures> RunOnceAsync(Disturbance disturbance)
    {
        var beside = disturbance == Disturbance.None ? "" : $", beside: {disturbance.Wire()}";
        var rates = $"{plan.FaultsPerSecond} faults and {plan.SamplesPerSecond} samples a second";
        stage.ReportProgress($"{rates} for {plan.LoadTime.TotalSeconds} s{beside}");
        var baseline = await Baselines.MeasureForLoadAsync(stage);

        // The FAIL events so far are not part of the load.
        var deliveries = fleet.Targets.Deliveries;
        _ = deliveries.TakeFailStatistics();
        var clock = Stopwatch.StartNew();
        var cpuBefore = stage.Service.CpuTime;
        var ownCpuBefore = Environment.CpuUsage.TotalTime;
        var eventsBefore = fleet.EventCount;

        var sendingTelemetry = telemetryLoad is null ? null : Task.Run(() => telemetryLoad.RunAsync(clock));
        var disturbing = new Disturbances(stage).RunAsync(disturbance, clock);
        await faultLoad.RunAsync(clock, disturbance == Disturbance.None ? null : disturbing);

        var seconds = clock.Elapsed.TotalSeconds;
        var cpuShare = stage.Service.MeasureCpuShare(cpuBefore, seconds);
        var ownCpu = Environment.CpuUsage.TotalTime - ownCpuBefore;
        var events = fleet.EventCount - eventsBefore;

        await BenchWait.UntilDrainedAsync(() => client.UnacknowledgedCommands + deliveries.UnitsAwaitingFail, stage.Cancellation);
        var telemetry = sendingTelemetry is null ? null : await sendingTelemetry;
        await Task.Delay(BenchWait.SettleTime, stage.Cancellation);

        var fails = deliveries.TakeFailStatistics();
        var load = new LoadFigures(
            Seconds: Math.Round(seconds, 2),
            Faults: faultLoad.FaultsSent,
            Stuck: await CountStuckUnitsAsync(),
            CommandsLost: client.UnacknowledgedCommands,
            FaultsWithoutFail: fails.FaultsWithoutFail,
            EventsPerSecond: Math.Round(events / seconds, 1),
            Cpu: cpuShare,
            BenchCpu: Math.Round(ownCpu.TotalSeconds / seconds, 3),
            LatenessMs: fails.LatenessMs);
        return new RunFigures(load, telemetry, await disturbing, baseline);
    }

    private async Task MakeUnitsStuckAsync()
    {
        stage.ReportProgress($"holding {plan.StuckUnits} units in OVP hiccup or current limit");
        fleet.Hiccuping.ExpectFailOfAll();
        fleet.Limited.ExpectFailOfAll();
        await client.SendFleetCommandAsync(fleet.Hiccuping, new UnitCommand { Inject = BenchFleet.HiccupFault });
        await client.SendFleetCommandAsync(fleet.Limited, new UnitCommand { Inject = BenchFleet.LimitFault });

        // These faults are a burst of their own, which takes a slow machine seconds. It must be over before the load begins.
        await BenchWait.UntilDrainedAsync(
            () => fleet.Hiccuping.Deliveries.UnitsAwaitingFail + fleet.Limited.Deliveries.UnitsAwaitingFail, stage.Cancellation);
        await Task.Delay(2 * BenchWait.SettleTime, stage.Cancellation);
    }

    private async Task<int> CountStuckUnitsAsync()
    {
        var hiccuping = await client.CountUnitsAsync(fleet.Hiccuping, BenchFleet.IsStuck);
        var limited = await client.CountUnitsAsync(fleet.Limited, BenchFleet.IsStuck);
        return hiccuping + limited;
    }
}
