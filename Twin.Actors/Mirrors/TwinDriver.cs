using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Units;

namespace Twin.Actors.Mirrors;

/// <summary>
/// Keeps a twin, a simulated typical unit, in step with the inputs that a real unit reports, and simulates as little as it can.
/// It runs nothing itself: the caller runs what <see cref="PlanStep"/> returns, and then calls <see cref="CompleteStep"/>.
/// </summary>
internal sealed class TwinDriver(BoardModel model)
{
    private const int MaxCachedWarmUps = 256;

    /// <summary>In this time a unit settles, its junction too, so a longer gap between samples need not be simulated.</summary>
    private const long SettlingNs = 60 * VirtualTime.Second;

    /// <summary>While only its junction is still settling, the twin runs this often.</summary>
    private const long ThermalStepNs = 10 * VirtualTime.Second;

    /// <summary>Assumed: how long the transient of a start, or of a change of input, may last.</summary>
    private const long TransientNs = VirtualTime.Second;

    /// <summary>Thousands of units of one board come online with the same rounded inputs. Only the first is simulated.</summary>
    private static readonly ConditionalWeakTable<BoardModel, ConcurrentDictionary<Inputs, AdvanceResult>> WarmUpCache = [];

    private readonly Device device = Device.CreateTypical(model);
    private AdvanceResult? lastResult;
    private Inputs twinInputs = model.DefaultInputs;
    private DateTime lastSampleTime;
    private bool isWarmingUp;

    // Moments in the twin's virtual time. lastInputChangeNs is 0 until an input has changed.
    private long nowNs;
    private long lastStepNs;
    private long lastInputChangeNs;
    private long lastNotRunningNs;

    /// <summary>Null until the first step has been completed.</summary>
    public UnitState? State => lastResult?.State;

    /// <summary>VOUT is still, or the twin has been running for so long that VOUT only follows its inputs.</summary>
    public bool IsSteady => lastResult is { IsRailMoving: false } || nowNs - lastNotRunningNs > TransientNs;

    /// <summary>An input changed at the last step, or within the second before it.</summary>
    public bool HasRecentInputChange => lastInputChangeNs > 0 && nowNs - lastInputChangeNs < TransientNs;

    /// <summary>The twin's next start is a power-up. Otherwise it starts as a unit that is already running.</summary>
    public bool StartsFromPowerUp { get; set; }

    /// <summary>What must run to bring <see cref="State"/> up to <paramref name="time"/>; null if nothing would change.</summary>
    public TwinStep? PlanStep(Inputs reported, DateTime time)
    {
        var gapNs = Math.Min(SettlingNs, VirtualTime.FromSeconds((time - lastSampleTime).TotalSeconds));
        lastSampleTime = time;
        if (lastResult is null)
        {
            return PlanStart(reported);
        }

        nowNs += gapNs;
        var change = Deadband.FindChange(twinInputs, reported);
        if (change is null && !NeedsToRun(lastResult))
        {
            return null;
        }

        ImmutableArray<TimedCommand> commands = [];
        if (change is not null)
        {
            // The change came at some time since the last sample; halfway is the best guess.
            commands = [new TimedCommand(nowNs - (gapNs / 2), new UnitCommand { Set = change })];
            twinInputs = twinInputs.With(change);
            lastInputChangeNs = nowNs;
        }

        return new TwinStep(new Advance(nowNs) { Commands = commands }, Resume: new ResumeUnit(device, lastResult.Checkpoint));
    }

    /// <summary>Takes the result of the step that was last planned.</summary>
    public void CompleteStep(AdvanceResult result)
    {
        if (isWarmingUp)
        {
            CacheWarmUp(result);
            isWarmingUp = false;
        }

        lastResult = result;
        lastStepNs = nowNs;
        if (result.State.Mode != Mode.Running)
        {
            lastNotRunningNs = nowNs;
        }
    }

    /// <summary>Forgets the twin's past, so that the next step starts it afresh.</summary>
    public void Reset()
    {
        lastResult = null;
        isWarmingUp = false;
    }

    /// <summary>Resets a twin that a change of input may have latched. One that has met no change would latch again.</summary>
    public void ResetIfInputsChanged()
    {
        if (lastInputChangeNs > 0)
        {
            Reset();
        }
    }

    /// <summary>Whether the twin would have changed by now though its inputs have not.</summary>
    private bool NeedsToRun(AdvanceResult last)
    {
        var isTimerDue = last.DueNs <= nowNs;
        var isJunctionSettling = lastStepNs - lastInputChangeNs < SettlingNs;
        var isThermalStepDue = isJunctionSettling && nowNs - lastStepNs >= ThermalStepNs;
        return last.IsRailMoving || isTimerDue || isThermalStepDue;
    }

    private TwinStep? PlanStart(Inputs reported)
    {
        twinInputs = Deadband.Round(reported);
        lastInputChangeNs = 0;
        lastNotRunningNs = 0;
        if (StartsFromPowerUp)
        {
            StartsFromPowerUp = false;
            isWarmingUp = false;
            nowNs = 0;
            return new TwinStep(new Advance(0), new BeginUnit(device, twinInputs));
        }

        var warmUp = TwinStep.WarmUp(device, twinInputs);
        nowNs = warmUp.Advance.UntilNs;
        if (WarmUpCache.GetOrCreateValue(model).TryGetValue(twinInputs, out var cached))
        {
            CompleteStep(cached);
            return null;
        }

        isWarmingUp = true;
        return warmUp;
    }

    private void CacheWarmUp(AdvanceResult result)
    {
        var cache = WarmUpCache.GetOrCreateValue(model);
        if (cache.Count >= MaxCachedWarmUps)
        {
            cache.Clear();
        }

        cache[twinInputs] = result;
    }
}
