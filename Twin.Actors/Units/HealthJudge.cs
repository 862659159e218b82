using Twin.Actors.Blocks;
using Twin.Actors.Circuit;

namespace Twin.Actors.Units;

/// <summary>What the strings carry while PWM is high, against what the board sets.</summary>
/// <param name="IsDark">All together they carry next to nothing.</param>
/// <param name="IsAnyStringDim">A fitted string carries well under its set current.</param>
internal readonly record struct LightOutput(bool IsDark, bool IsAnyStringDim)
{
    /// <summary>Assumed: LEDs that draw under this share of their set current are dark.</summary>
    public const double DarkShare = 0.01;

    /// <summary>Assumed: a string under this share of its set current is dim. The chips' own tolerance is at most 5 %.</summary>
    public const double DimShare = 0.8;
}

/// <summary>Gives a simulated unit its health, from its light as well as from its flags.</summary>
internal readonly struct HealthJudge(Conditions conditions, BlockStates blocks, LightHistory history, long nowNs)
{
    /// <summary>Assumed: how long after soft start, or after a change of input, VOUT may take to reach the strings.</summary>
    private const long CatchUpNs = 500 * VirtualTime.Millisecond;

    private ProtectionsState Protections => blocks.Protections;

    /// <summary>Whether light is asked for and the start is over.</summary>
    private bool ShouldBeLit => conditions.En && conditions.Pwm.Duty > 0 && !IsAboutToLight();

    public Health Judge(LightOutput light)
    {
        var mustBeLit = ShouldBeLit && !IsCatchingUp();
        if (mustBeLit && light.IsDark)
        {
            return Health.Failed;
        }

        var isInHiccup = ShouldBeLit && history.IsInHiccup(blocks.DcDc, nowNs);
        var hasLatch = Protections.Control.LatchedChannels != 0 || Protections.Mode == Mode.Latched;
        var isFlagged = !Protections.AssertedPins.IsEmpty;
        return (mustBeLit && light.IsAnyStringDim) || isInHiccup || hasLatch || isFlagged ? Health.Degraded : Health.Ok;
    }

    /// <summary>Whether the light is all that is asked for at this moment, which may be none.</summary>
    public bool IsAsAsked(LightOutput light) => !ShouldBeLit || !light.IsAnyStringDim;

    /// <summary>Darkness is normal in sleep and during a start, unless the start has stalled, as with c_ss shorted.</summary>
    private bool IsAboutToLight()
    {
        var hasStartStalled = blocks.DcDc.SoftStart is { Phase: SoftStartPhase.Rising, VoltsPerSecond: 0 };
        return Protections.Mode == Mode.Sleeping || (Protections.Mode == Mode.Starting && !hasStartStalled);
    }

    /// <summary>
    /// A dim start outlasts soft start, and a step of the current needs more VOUT. A board with no fault is given time for that,
    /// for as long as its rail is still moving.
    /// </summary>
    private bool IsCatchingUp()
    {
        var isSoundAndMoving = Protections.Mode == Mode.Running && conditions.Faults.IsEmpty && blocks.DcDc.Steady is null;
        return isSoundAndMoving && nowNs - history.AskedNs < CatchUpNs;
    }
}
