using System.Diagnostics;

namespace Twin.Host.Benchmark;

/// <summary>
/// The burst: one fleet command opens a string on every target unit at once.
/// It measures the time until the command's reply, which means that it is stored, and until the last FAIL event has arrived.
/// </summary>
internal static class BurstPhase
{
    public static async Task<BurstFigures> RunAsync(
        BenchPlan plan, BenchFleet fleet, BenchClient client, Action<string> reportProgress, CancellationToken cancellation)
    {
        var deliveries = client.Deliveries;
        var unitCount = fleet.TargetIds.Length;
        reportProgress($"a fault on {unitCount} units at once");

        // A unit that the steady load has reached has its FAIL pin asserted already.
        foreach (var unitId in fleet.TargetIds.Skip(plan.FaultCount))
        {
            deliveries.ExpectFail(unitId);
        }

        var clock = Stopwatch.StartNew();
        var eventsBefore = deliveries.EventCount;
        var reply = await client.SendFleetCommandAsync(BenchFleet.BurstCommand);
        var storedSeconds = clock.Elapsed.TotalSeconds;

        await BenchWait.UntilDrainedAsync(() => deliveries.UnitsAwaitingFail, cancellation);
        var caughtUpSeconds = clock.Elapsed.TotalSeconds;

        var fails = deliveries.TakeFailStatistics();
        return new BurstFigures(
            Units: unitCount,
            CommandsLost: unitCount - reply.Applied,
            FaultsWithoutFail: fails.FaultsWithoutFail,
            StoredSeconds: Math.Round(storedSeconds, 2),
            CaughtUpSeconds: Math.Round(caughtUpSeconds, 2),
            Events: deliveries.EventCount - eventsBefore,
            LatenessMs: fails.LatenessMs);
    }
}
