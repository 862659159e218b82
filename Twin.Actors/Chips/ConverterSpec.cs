namespace Twin.Actors.Chips;

/// <summary>
/// The peak-current-mode controller. A pulse ends when sense_gain x r_cs x i + ramp x t / T reaches COMP - offset, where i is the
/// coil current and t / T is how much of the switching period has passed.
/// </summary>
internal sealed record ConverterSpec
{
    /// <summary>The COMP voltage below which there are no pulses.</summary>
    public required Constant Offset { get; init; }

    /// <summary>The slope compensation: how far its ramp rises in one switching period.</summary>
    public required Constant Ramp { get; init; }

    /// <summary>The gain on the voltage across r_cs.</summary>
    public required Constant SenseGain { get; init; }

    /// <summary>r_cs is between the low-side FET and ground, and not between VCC and the power stage.</summary>
    public bool SensesLowSide { get; init; }

    /// <summary>The error amplifier's transconductance.</summary>
    public required Constant Gm { get; init; }

    /// <summary>The most current that the error amplifier can source or sink at COMP.</summary>
    public required Constant CompCurrent { get; init; }

    public required Constant MaxDuty { get; init; }

    /// <summary>How many more switching pulses follow after PWM falls.</summary>
    public Constant? TrailingPulses { get; init; }

    public ShortestBurstSpec? ShortestBurst { get; init; }

    /// <summary>While the lowest LED pin is above this voltage, switching stops and COMP is held.</summary>
    public Constant? Lsdet { get; init; }

    public PreBoostSpec? PreBoost { get; init; }

    /// <summary>The current that VDISC draws from VOUT while the chip is off, except in boost.</summary>
    public Constant? Discharge { get; init; }
}

/// <summary>At a start, the converter runs whatever PWM does until the pin reaches <c>Until</c>.</summary>
/// <param name="OnlyFromBelow">If given, there is a pre-boost only when the pin starts at or below this.</param>
internal sealed record PreBoostSpec(SensedPin Pin, Constant Until, Constant? OnlyFromBelow);

/// <summary>Once the LEDs have lit, the loop runs for a least time from each rise of PWM, however short the pulse.</summary>
/// <param name="SkipsAbove">After PWM has fallen, a cycle has no pulse if VOUT would put the lowest LED pin above this.</param>
internal sealed record ShortestBurstSpec(Constant Lasts, Constant SkipsAbove);
