using System.Diagnostics;

namespace Twin.Host.Benchmark;

/// <summary>
/// The steady load: faults and telemetry at fixed rates, while the stuck units raise events of their own.
/// It measures the event rate and the CPU while the load is sent, then waits for the service to catch up,
/// and counts what was late or lost.
/// </summary>
internal sealed class LoadPhase(
    BenchPlan plan,
    BenchFleet fleet,
    ServiceProcess service,
    BenchClient client,
    Action<string> reportProgress,
    CancellationToken cancellation)
{
    private readonly DeliveryTracker deliveries = client.Deliveries;

    /// <param name="telemetryLoad">Null when the fleet has no real units.</param>
    public async Task<(LoadFigures Load, TelemetryFigures? Telemetry)> RunAsync(TelemetryLoad? telemetryLoad)
    {
        if (plan.StuckUnits > 0)
        {
            await MakeUnitsStuckAsync();
        }

        reportProgress(
            $"{plan.FaultsPerSecond} faults and {plan.SamplesPerSecond} samples a second for {plan.LoadTime.TotalSeconds} s");

        // The FAIL events so far are not part of the load.
        _ = deliveries.TakeFailStatistics();
        var clock = Stopwatch.StartNew();
        var cpuBefore = service.CpuTime;
        var eventsBefore = deliveries.EventCount;

        var sendingTelemetry = telemetryLoad?.RunAsync(client, clock, cancellation);
        await FaultLoad.RunAsync(plan, fleet.TargetIds, client, clock, cancellation);

        var seconds = clock.Elapsed.TotalSeconds;
        var cpuShare = service.MeasureCpuShare(cpuBefore, seconds);
        var events = deliveries.EventCount - eventsBefore;

        await BenchWait.UntilDrainedAsync(() => client.UnacknowledgedCommands + deliveries.UnitsAwaitingFail, cancellation);
        var telemetry = sendingTelemetry is null ? null : await sendingTelemetry;
        await Task.Delay(BenchWait.SettleTime, cancellation);

        var fails = deliveries.TakeFailStatistics();
        var load = new LoadFigures(
            Seconds: Math.Round(seconds, 2),
            Faults: plan.FaultCount,
            Stuck: await CountStuckUnitsAsync(),
            CommandsLost: client.UnacknowledgedCommands,
            FaultsWithoutFail: fails.FaultsWithoutFail,
            EventsPerSecond: Math.Round(events / seconds, 1),
            Cpu: cpuShare,
            LatenessMs: fails.LatenessMs);
        return (load, telemetry);
    }

    private async Task MakeUnitsStuckAsync()
    {
        reportProgress($"holding {plan.StuckUnits} units in OVP hiccup or current limit");
        foreach (var unitId in fleet.StuckUnitIds)
        {
            deliveries.ExpectFail(unitId);
        }

        foreach (var command in BenchFleet.StuckUnitCommands)
        {
            await client.SendFleetCommandAsync(command);
        }

        // These faults are a burst of their own, which takes a slow machine seconds. It must be over before the load begins.
        await BenchWait.UntilDrainedAsync(() => deliveries.UnitsAwaitingFail, cancellation);
        await Task.Delay(2 * BenchWait.SettleTime, cancellation);
    }

    private async Task<int> CountStuckUnitsAsync()
    {
        if (plan.StuckUnits == 0)
        {
            return 0;
        }

        var states = await client.GetAllStatesAsync();
        return states.Count(BenchFleet.IsStuck);
    }
}
