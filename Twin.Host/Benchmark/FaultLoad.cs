using System.Diagnostics;

namespace Twin.Host.Benchmark;

/// <summary>
/// Injects faults at a steady rate, into one target after another. Each run goes on from the unit at which the last one stopped.
/// Before a unit's turn comes again, its fault is cleared and EN is taken low and high, which resets its latches.
/// </summary>
internal sealed class FaultLoad(BenchStage stage)
{
    /// <summary>The least time between two faults on one unit: it must latch, be repaired and start again.</summary>
    public const double MinSecondsBetweenFaults = 4;

    // How long before a unit's next fault each of the two commands is sent.
    private const double RepairLeadSeconds = 2;
    private const double EnableLeadSeconds = 1.5;

    /// <summary>Well under the number of requests that the service lets wait.</summary>
    private const int RepairsAtOnce = 10_000;

    private readonly FleetPart targets = stage.Fleet.Targets;
    private int firstUnit;

    /// <summary>How long EN is held low.</summary>
    public static TimeSpan ResetTime { get; } = TimeSpan.FromSeconds(RepairLeadSeconds - EnableLeadSeconds);

    public static UnitCommand RepairAndDisable { get; } = new() { Clear = Clearing.All, Set = new InputChange { En = false } };

    public static UnitCommand Enable { get; } = new() { Set = new InputChange { En = true } };

    /// <summary>The faults of the latest run.</summary>
    public int FaultsSent { get; private set; }

    /// <summary>Every command for so many faults, in order of time. A step's unit is counted from the run's first.</summary>
    public static IEnumerable<FaultLoadStep> CreateTimetable(int faultCount, double faultsPerSecond, int unitCount)
    {
        var steps = new PriorityQueue<FaultLoadStep, double>();
        void Add(double atSeconds, int unit, UnitCommand command) => steps.Enqueue(new(atSeconds, unit, command), atSeconds);

        for (var index = 0; index < faultCount; index++)
        {
            var atSeconds = index / faultsPerSecond;
            var unit = index % unitCount;
            var hasEarlierFault = index >= unitCount;
            if (hasEarlierFault)
            {
                Add(atSeconds - RepairLeadSeconds, unit, RepairAndDisable);
                Add(atSeconds - EnableLeadSeconds, unit, Enable);
            }

            Add(atSeconds, unit, new UnitCommand { Inject = BenchFleet.CreateSteadyFault(index) });

            // No later fault has a step as early as these.
            while (steps.Peek().AtSeconds <= atSeconds - RepairLeadSeconds)
            {
                yield return steps.Dequeue();
            }
        }

        while (steps.Count > 0)
        {
            yield return steps.Dequeue();
        }
    }

    /// <summary>Sends each command at its time on the clock, for the load time or while a disturbance lasts.</summary>
    public async Task RunAsync(Stopwatch clock, Task? disturbance)
    {
        var plan = stage.Plan;
        var faultCount = disturbance is null ? plan.FaultCount : int.MaxValue;
        foreach (var step in CreateTimetable(faultCount, plan.FaultsPerSecond, targets.Count))
        {
            await BenchWait.UntilElapsedAsync(clock, step.AtSeconds, stage.Cancellation);
            if (disturbance is { IsCompleted: true } && FaultsSent >= plan.FaultCount)
            {
                break;
            }

            var unit = (firstUnit + step.Unit) % targets.Count;
            if (step.Command.Inject is not null)
            {
                targets.Deliveries.ExpectFail(unit);
                FaultsSent++;
            }

            stage.Client.SendCommand(targets.GetUnitId(unit), step.Command);
        }

        await BenchWait.UntilElapsedAsync(clock, plan.LoadTime.TotalSeconds, stage.Cancellation);
    }

    /// <summary>Repairs the units of the latest run, so that the next phase begins with a sound fleet.</summary>
    public async Task RepairAsync()
    {
        if (FaultsSent == 0)
        {
            return;
        }

        await SendToFaultyUnitsAsync(RepairAndDisable);
        await Task.Delay(ResetTime, stage.Cancellation);
        await SendToFaultyUnitsAsync(Enable);
        await Task.Delay(BenchWait.SettleTime, stage.Cancellation);
        firstUnit = (firstUnit + FaultsSent) % targets.Count;
        FaultsSent = 0;
    }

    private async Task SendToFaultyUnitsAsync(UnitCommand command)
    {
        var lostEarlier = stage.Client.UnacknowledgedCommands;
        foreach (var offsets in Enumerable.Range(0, Math.Min(FaultsSent, targets.Count)).Chunk(RepairsAtOnce))
        {
            foreach (var offset in offsets)
            {
                stage.Client.SendCommand(targets.GetUnitId((firstUnit + offset) % targets.Count), command);
            }

            await BenchWait.UntilDrainedAsync(() => stage.Client.UnacknowledgedCommands - lostEarlier, stage.Cancellation);
        }
    }
}

/// <summary>A command of the <see cref="FaultLoad"/>, and its time from the start of the load.</summary>
internal readonly record struct FaultLoadStep(double AtSeconds, int Unit, UnitCommand Command);
