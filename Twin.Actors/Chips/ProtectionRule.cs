namespace Twin.Actors.Chips;

/// <summary>One row of a datasheet's table of protections.</summary>
internal sealed record ProtectionRule
{
    public required Protection Protection { get; init; }

    /// <summary>
    /// The condition holds when all thresholds of any one list are crossed. In the file, <c>trips</c> is one map of pins,
    /// or a list of such maps. A rule that counts <see cref="CountedClocks.WhilePwmLow"/> has none.
    /// </summary>
    public required ImmutableArray<ImmutableArray<Threshold>> Trips { get; init; }

    public ArmingCondition Armed { get; init; }

    /// <summary>A strap that turns the protection off when high.</summary>
    public Strap? UnlessStrap { get; init; }

    /// <summary>What the chip does for as long as the condition holds.</summary>
    public ProtectionEffect Meanwhile { get; init; }

    /// <summary>How long the condition must hold before <see cref="Then"/>; absent is at once.</summary>
    public ProtectionDelay? After { get; init; }

    public ProtectionOutcome Then { get; init; }

    public FailPin? Flags { get; init; }

    public bool Latches => Then is ProtectionOutcome.LatchAll or ProtectionOutcome.LatchChannel;
}

/// <summary>
/// A comparator on a pin. The file gives <c>above</c> or <c>below</c>, and <c>hysteresis</c> or <c>release</c>.
/// </summary>
/// <param name="Level">Where it trips; absent where the datasheet gives the release level and the hysteresis.</param>
/// <param name="Release">Where it lets go; absent where that is the level less the hysteresis.</param>
internal sealed record Threshold(SensedPin Pin, bool Above, Constant? Level, Constant? Hysteresis = null, Constant? Release = null);

internal enum SensedPin
{
    Vcc,
    Vreg,

    /// <summary>In °C.</summary>
    Junction,

    /// <summary>The resistance from RT to ground.</summary>
    RtPin,

    /// <summary>The resistance from ISET to ground.</summary>
    IsetPin,
    Vout,
    OvpPin,
    FbPin,

    /// <summary>The voltage across r_cs.</summary>
    CsPin,

    /// <summary>Each channel's LED or BS pin.</summary>
    LedPin,

    /// <summary>The voltage across each channel's r_cl.</summary>
    ClPin,
}

internal enum ArmingCondition
{
    FromStart,
    AfterSoftStart,

    /// <summary>On a channel that has latched.</summary>
    OnceChannelLatched,
}

internal enum ProtectionEffect
{
    Nothing,

    /// <summary>Everything stops, and every latch and held FAIL pin is cleared.</summary>
    Reset,

    /// <summary>Everything stops; latches stay.</summary>
    ShutDown,
    StopSwitching,
    DischargeSs,
    EndPulse,
    LedsOff,
}

internal enum ProtectionOutcome
{
    Nothing,
    LatchChannel,
    LatchAll,
    Sleep,
}

/// <param name="Mask">On a shared counter: the clocks of unbroken PWM high that pass before it starts.</param>
internal sealed record ProtectionDelay(Constant Clocks, CountedClocks Counted, Constant? Mask = null);

internal enum CountedClocks
{
    Always,
    WhilePwmHigh,

    /// <summary>Starts again at every PWM pulse.</summary>
    WhilePwmLow,

    /// <summary>One counter for all channels and all such rules; it runs on while PWM is low.</summary>
    Shared,
}
