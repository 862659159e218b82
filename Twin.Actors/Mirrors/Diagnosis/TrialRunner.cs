using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Units;

namespace Twin.Actors.Mirrors.Diagnosis;

/// <summary>
/// Simulates trials for one board at one set of inputs. It takes snapshots 2 ms, 4 ms, 8 ms and so on after the fault, until the
/// unit has settled. A trial gives the same snapshots every time, so they are cached.
/// </summary>
internal sealed class TrialRunner(UnitEngine engine, BoardModel model, Inputs inputs)
{
    private const int MaxCachedTrials = 2048;
    private const long FirstSnapshotNs = 2 * VirtualTime.Millisecond;

    /// <summary>Longer than every chip's counters at full duty, and than a junction takes to heat.</summary>
    private const long MaxRunNs = 16 * VirtualTime.Second;

    /// <summary>A short counts towards its latch only while PWM is high, which at 0.01 % duty takes this long.</summary>
    private const long MaxRunWhileCountingNs = 2000 * VirtualTime.Second;

    private readonly Dictionary<FaultTrial, ImmutableArray<TrialSnapshot>> snapshotsByTrial = [];
    private readonly Dictionary<Limit, WarmedUpUnit> warmedUpByCorner = [];

    public async ValueTask<ImmutableArray<TrialSnapshot>> GetSnapshotsAsync(FaultTrial trial, CancellationToken cancellation)
    {
        if (snapshotsByTrial.TryGetValue(trial, out var cached))
        {
            return cached;
        }

        if (snapshotsByTrial.Count >= MaxCachedTrials)
        {
            snapshotsByTrial.Clear();
        }

        var snapshots = await SimulateAsync(trial, cancellation);
        snapshotsByTrial[trial] = snapshots;
        return snapshots;
    }

    private static ImmutableArray<TimedCommand> CreateInjections(FaultTrial trial, long atNs)
    {
        Fault?[] faults = [trial.Fault, trial.SecondFault];
        return [.. faults.OfType<Fault>().Select(fault => new TimedCommand(atNs, new UnitCommand { Inject = fault }))];
    }

    private static bool IsFinished(AdvanceResult result, long sinceFaultNs)
    {
        var hasSettled = !result.IsRailMoving && result.DueNs == VirtualTime.Never;
        var isCounting = result.State.Protections.Any(protection => protection.Status == ProtectionStatus.Counting);
        var limitNs = isCounting ? MaxRunWhileCountingNs : MaxRunNs;
        return hasSettled || sinceFaultNs >= limitNs;
    }

    private async Task<ImmutableArray<TrialSnapshot>> SimulateAsync(FaultTrial trial, CancellationToken cancellation)
    {
        var warm = await GetWarmedUpUnitAsync(trial.Corner, cancellation);
        var faultNs = trial.FromPowerUp ? 0 : warm.AtNs;
        using var unit = trial.FromPowerUp ? engine.Begin(warm.Device, inputs) : engine.Resume(warm.Device, warm.Checkpoint);

        var snapshots = ImmutableArray.CreateBuilder<TrialSnapshot>();
        var sinceFaultNs = FirstSnapshotNs;
        var inject = new Advance(faultNs + sinceFaultNs) { Commands = CreateInjections(trial, faultNs) };
        var result = await unit.AdvanceAsync(inject, cancellation);
        while (!IsFinished(result, sinceFaultNs))
        {
            sinceFaultNs *= 2;
            snapshots.Add(new TrialSnapshot(result.State, UntilSeconds: VirtualTime.ToSeconds(sinceFaultNs)));
            result = await unit.AdvanceAsync(new Advance(faultNs + sinceFaultNs), cancellation);
        }

        // A unit counts as settled while VOUT is still leaking away, so one more snapshot shows where that ends.
        var afterLeaking = await unit.AdvanceAsync(new Advance(faultNs + sinceFaultNs + MaxRunNs), cancellation);
        snapshots.Add(new TrialSnapshot(result.State, double.PositiveInfinity));
        snapshots.Add(new TrialSnapshot(afterLeaking.State, double.PositiveInfinity));
        return snapshots.ToImmutable();
    }

    private async ValueTask<WarmedUpUnit> GetWarmedUpUnitAsync(Limit corner, CancellationToken cancellation)
    {
        if (warmedUpByCorner.TryGetValue(corner, out var cached))
        {
            return cached;
        }

        var device = CornerDevices.Create(model, inputs, corner);
        var warmUp = TwinStep.WarmUp(device, inputs);
        var result = await warmUp.RunAsync(engine, cancellation);
        var warm = new WarmedUpUnit(device, result.Checkpoint, warmUp.Advance.UntilNs);
        warmedUpByCorner[corner] = warm;
        return warm;
    }

    /// <summary>A healthy running unit, from which each trial in mid-run starts.</summary>
    private sealed record WarmedUpUnit(Device Device, UnitCheckpoint Checkpoint, long AtNs);
}
