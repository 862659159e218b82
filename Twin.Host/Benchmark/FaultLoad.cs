using System.Diagnostics;

namespace Twin.Host.Benchmark;

/// <summary>
/// Injects faults at a steady rate, into one unit after another.
/// Before a unit's turn comes again, its fault is cleared and EN is taken low and high, which resets its latches.
/// </summary>
internal static class FaultLoad
{
    /// <summary>The least time between two faults on one unit: it must latch, be repaired and start again.</summary>
    public const double MinSecondsBetweenFaults = 4;

    // How long before a unit's next fault each of the two commands is sent.
    private const double RepairLeadSeconds = 2;
    private const double EnableLeadSeconds = 1.5;

    private static readonly UnitCommand RepairAndDisable = new() { Clear = Clearing.All, Set = new InputChange { En = false } };
    private static readonly UnitCommand Enable = new() { Set = new InputChange { En = true } };

    /// <summary>Sends each command at its time on the clock, and returns when the plan's load time is over.</summary>
    public static async Task RunAsync(
        BenchPlan plan, ImmutableArray<string> unitIds, BenchClient client, Stopwatch clock, CancellationToken cancellation)
    {
        foreach (var step in CreateTimetable(plan, unitIds))
        {
            await BenchWait.UntilElapsedAsync(clock, step.AtSeconds, cancellation);
            if (step.Command.Inject is not null)
            {
                client.Deliveries.ExpectFail(step.UnitId);
            }

            await client.SendCommandAsync(step.UnitId, step.Command);
        }

        await BenchWait.UntilElapsedAsync(clock, plan.LoadTime.TotalSeconds, cancellation);
    }

    /// <summary>Every command of the load, in order of time.</summary>
    public static IEnumerable<FaultLoadStep> CreateTimetable(BenchPlan plan, ImmutableArray<string> unitIds)
    {
        var steps = new List<FaultLoadStep>();
        for (var index = 0; index < plan.FaultCount; index++)
        {
            var atSeconds = index / plan.FaultsPerSecond;
            var unitId = unitIds[index % unitIds.Length];
            var hasEarlierFault = index >= unitIds.Length;
            if (hasEarlierFault)
            {
                steps.Add(new FaultLoadStep(atSeconds - RepairLeadSeconds, unitId, RepairAndDisable));
                steps.Add(new FaultLoadStep(atSeconds - EnableLeadSeconds, unitId, Enable));
            }

            steps.Add(new FaultLoadStep(atSeconds, unitId, new UnitCommand { Inject = BenchFleet.CreateSteadyFault(index) }));
        }

        return steps.OrderBy(step => step.AtSeconds);
    }
}

/// <summary>A command of the <see cref="FaultLoad"/>, and its time from the start of the load.</summary>
internal readonly record struct FaultLoadStep(double AtSeconds, string UnitId, UnitCommand Command);
