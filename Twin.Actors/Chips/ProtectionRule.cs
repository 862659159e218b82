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

    /// <summary>From when the condition is watched.</summary>
    public ArmingCondition Armed { get; init; }

    /// <summary>A strap that turns the protection off when high.</summary>
    public Strap? UnlessStrap { get; init; }

    /// <summary>What the chip does for as long as the condition holds.</summary>
    public ProtectionEffect Meanwhile { get; init; }

    /// <summary>How long the condition must hold before <see cref="Then"/>. Null means at once.</summary>
    public ProtectionDelay? After { get; init; }

    /// <summary>What the chip does once the condition has held for long enough.</summary>
    public ProtectionOutcome Then { get; init; }

    /// <summary>The FAIL pin that reports it, if any does.</summary>
    public FailPin? Flags { get; init; }

    public bool Latches => Then is ProtectionOutcome.LatchAll or ProtectionOutcome.LatchChannel;

    /// <summary>The thresholds of all of <see cref="Trips"/>, in the file's order.</summary>
    public IEnumerable<Threshold> AllThresholds() => Trips.SelectMany(thresholds => thresholds);
}

/// <summary>From when a protection watches its condition.</summary>
internal enum ArmingCondition
{
    FromStart,
    AfterSoftStart,

    /// <summary>On a channel that has latched.</summary>
    OnceChannelLatched,
}

/// <summary>What the chip does while a protection's condition holds.</summary>
internal enum ProtectionEffect
{
    Nothing,

    /// <summary>Everything stops, and every latch and held FAIL pin is cleared.</summary>
    Reset,

    /// <summary>Everything stops; latches stay.</summary>
    ShutDown,
    StopSwitching,

    /// <summary>SS is discharged at once, and COMP with it.</summary>
    DischargeSs,

    /// <summary>The present switching pulse ends early.</summary>
    EndPulse,
    LedsOff,
}

/// <summary>What the chip does when a protection's delay is over.</summary>
internal enum ProtectionOutcome
{
    Nothing,
    LatchChannel,
    LatchAll,
    Sleep,
}

/// <summary>A protection's delay, as a count of oscillator clocks.</summary>
/// <param name="Mask">On a shared counter: the clocks of unbroken PWM high that pass before it starts.</param>
internal sealed record ProtectionDelay(Constant Clocks, CountedClocks Counted, Constant? Mask = null);

/// <summary>Which clocks count towards a protection's delay.</summary>
internal enum CountedClocks
{
    Always,
    WhilePwmHigh,

    /// <summary>Starts again at every PWM pulse.</summary>
    WhilePwmLow,

    /// <summary>One counter for all channels and all such rules; it runs on while PWM is low.</summary>
    Shared,
}
