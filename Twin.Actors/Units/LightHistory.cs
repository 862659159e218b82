using Twin.Actors.Blocks;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Units;

/// <summary>
/// What <see cref="HealthJudge"/> must remember, since one moment does not tell a rail that is on its way from one that cannot
/// get there, nor the lit part of a hiccup from steady light.
/// </summary>
/// <param name="AskedNs">When soft start last ended, or an input changed while the light was as asked.</param>
/// <param name="RestartedNs">When a protection last discharged SS; 0 if none has.</param>
/// <param name="HiccupUntilNs">The restarts count as a hiccup until this moment, by which the next is overdue.</param>
/// <param name="SteppedNs">When a hiccup was last seen by stepping the rail.</param>
internal readonly record struct LightHistory(long AskedNs, long RestartedNs, long HiccupUntilNs, long SteppedNs)
{
    // Assumed: restarts this close are a hiccup. It is over once three of its periods, or at least 50 ms, pass with none.
    private const long SlowestHiccupNs = VirtualTime.Second;
    private const int OverduePeriods = 3;
    private const long LeastHoldNs = 50 * VirtualTime.Millisecond;

    public LightHistory AfterEvent(UnitEvent raised, Wiring wiring, long nowNs) => raised switch
    {
        ModeChanged { Mode: Mode.Running } => this with { AskedNs = nowNs },
        Detected detected when wiring.GetRule(detected.Protection).Rule.Meanwhile == ProtectionEffect.DischargeSs =>
            AfterRestart(nowNs),
        _ => this,
    };

    /// <summary>The restarts went on while a steady hiccup was not stepped, so their times move on by as long.</summary>
    public LightHistory AfterSteadyHiccup(long nowNs)
    {
        if (SteppedNs >= HiccupUntilNs)
        {
            return this;
        }

        var skippedNs = nowNs - SteppedNs;
        return this with { RestartedNs = RestartedNs + skippedNs, HiccupUntilNs = HiccupUntilNs + skippedNs };
    }

    public bool IsInHiccup(DcDcState dcDc, long nowNs) => dcDc.Steady switch
    {
        null => nowNs < HiccupUntilNs,
        { IsHiccup: true } => SteppedNs < HiccupUntilNs,
        _ => false,
    };

    private LightHistory AfterRestart(long nowNs)
    {
        var periodNs = nowNs - RestartedNs;
        if (RestartedNs == 0 || periodNs > SlowestHiccupNs)
        {
            return this with { RestartedNs = nowNs };
        }

        var untilNs = nowNs + Math.Max(LeastHoldNs, OverduePeriods * periodNs);
        return this with { RestartedNs = nowNs, HiccupUntilNs = Math.Max(HiccupUntilNs, untilNs) };
    }
}
