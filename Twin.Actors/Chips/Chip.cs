namespace Twin.Actors.Chips;

/// <summary>An LED driver as its chip file describes it. Each property is the file's key of the same name.</summary>
internal sealed record Chip
{
    public const int MaxChannels = 16;

    public required string Name { get; init; }

    public required string Description { get; init; }

    public required ImmutableArray<Topology> Topologies { get; init; }

    /// <summary>The first is the default.</summary>
    public required ImmutableArray<Package> Packages { get; init; }

    public required RegulatorSpec Regulator { get; init; }

    public required OscillatorSpec Oscillator { get; init; }

    public required DriverSpec Drivers { get; init; }

    public required ConverterSpec Converter { get; init; }

    public required SoftStartSpec SoftStart { get; init; }

    /// <summary>Empty on a chip without FAIL pins.</summary>
    public required ImmutableDictionary<FailPin, FailLogic> FailPins { get; init; }

    public required ImmutableArray<ProtectionRule> Protections { get; init; }

    public required OperatingSpec Operating { get; init; }

    public required RatingSpec Ratings { get; init; }

    public required DesignProcedure Design { get; init; }

    /// <summary>Every constant above, in the file's order.</summary>
    public required ImmutableArray<Constant> Constants { get; init; }

    /// <summary>The parts that a board must give for the twin to run.</summary>
    public IEnumerable<Part> RequiredParts()
    {
        Part[] always =
            [Drivers.SetBy, Part.RRt, Part.RCs, Part.ROvpTop, Part.ROvpBottom, Part.RComp, Part.CComp, Part.COut, Part.L];
        var readsFb = Converter.PreBoost?.Pin == SensedPin.FbPin
            || Protections.Any(rule => rule.Trips.Any(all => all.Any(threshold => threshold.Pin == SensedPin.FbPin)));
        return always
            .Concat(readsFb ? [Part.RFbTop, Part.RFbBottom] : [])
            .Concat(Regulator.DischargeResistance is null ? [] : [Part.CVreg]);
    }
}

/// <param name="Suffix">What follows the chip's name in the ordering code: <c>EFV</c>.</param>
internal sealed record Package(string Name, string Suffix, Constant ThetaJa);

/// <summary>VREG, or REG75.</summary>
/// <param name="DischargeResistance">Where given, the chip outlives EN until c_vreg has run down through it.</param>
internal sealed record RegulatorSpec(Constant Voltage, Constant Dropout, Constant CircuitCurrent, Constant? DischargeResistance);

/// <param name="Gain">fosc = gain / r_rt x alpha.</param>
/// <param name="Alpha">A correction by r_rt, ascending: linear between its points and flat beyond them. Empty is 1.</param>
internal sealed record OscillatorSpec(
    Constant Gain, ImmutableArray<AlphaPoint> Alpha, SyncSpec? Sync, SpreadSpectrumSpec? SpreadSpectrum);

internal sealed record AlphaPoint(double RRtOhms, Constant Factor);

/// <param name="OfFosc">The SYNC frequencies allowed, as multiples of fosc.</param>
/// <param name="FallbackAfter">
/// Where given, the internal oscillator takes over from a lost or slower SYNC after this time.
/// </param>
internal sealed record SyncSpec(Bounds OfFosc, Constant? FallbackAfter);

/// <param name="Depth">How far below fosc the sweep goes.</param>
/// <param name="Gain">f_sscg = gain / (c_sscg x r_rt).</param>
internal sealed record SpreadSpectrumSpec(Constant Depth, Constant Gain);

/// <summary>The current drivers: LED current = gain x min(reference, dimming input) / the setting resistor.</summary>
internal sealed record DriverSpec
{
    public required int Channels { get; init; }

    /// <summary><c>r_iset</c>, or <c>r_cl</c> in each channel.</summary>
    public required Part SetBy { get; init; }

    public required Constant Gain { get; init; }

    /// <summary>Absent where the dimming input alone is the reference.</summary>
    public Constant? Reference { get; init; }

    public DimmingSpec? Dimming { get; init; }

    /// <summary>Where the lowest pin is held. With <see cref="RegulationAt"/>, it scales with the dimming input.</summary>
    public required Constant Regulation { get; init; }

    /// <summary>The dimming input at which <see cref="Regulation"/> is specified.</summary>
    public Constant? RegulationAt { get; init; }

    /// <summary>How far the pin lies below the string's cathode, as the base of an external PNP does.</summary>
    public Constant? PinBelowCathode { get; init; }

    public required Constant LatchedPullUp { get; init; }

    /// <summary>How many channels, from the last, each strap turns off when high. Straps add up.</summary>
    public required ImmutableDictionary<Strap, int> StrapsTurnOff { get; init; }

    /// <summary>Whether the whole chip stops once every channel has latched.</summary>
    public bool StopsWhenAllLatched { get; init; }
}

internal sealed record DimmingSpec(DimmingPin Pin, Constant Default);

internal enum DimmingPin
{
    Vdac,
    Vref,
}

/// <summary>
/// The peak-current-mode controller: a pulse ends when sense_gain x r_cs x i + ramp x t/T reaches COMP - offset.
/// </summary>
internal sealed record ConverterSpec
{
    public required Constant Offset { get; init; }

    public required Constant Ramp { get; init; }

    public required Constant SenseGain { get; init; }

    public required Constant Gm { get; init; }

    public required Constant CompCurrent { get; init; }

    public required Constant MaxDuty { get; init; }

    /// <summary>Switching pulses after PWM falls.</summary>
    public Constant? TrailingPulses { get; init; }

    /// <summary>Above this lowest-pin voltage, switching stops and COMP is held.</summary>
    public Constant? Lsdet { get; init; }

    public PreBoostSpec? PreBoost { get; init; }

    /// <summary>What VDISC draws from VOUT while the chip is off, except in boost.</summary>
    public Constant? Discharge { get; init; }
}

/// <summary>From a start, the converter runs whatever PWM does until the pin reaches <c>Until</c>.</summary>
/// <param name="OnlyFromBelow">Where given, the pin must be at or under this at the start.</param>
internal sealed record PreBoostSpec(SensedPin Pin, Constant Until, Constant? OnlyFromBelow);

/// <summary>SS rises to <c>EndsAt</c>: by <c>Current</c> into c_ss, or in <c>Clocks</c> from the first PWM high.</summary>
/// <param name="LeadsComp">COMP follows SS until the LEDs reach their current.</param>
internal sealed record SoftStartSpec(Constant EndsAt, Constant? Current, Constant? Clocks, bool LeadsComp);

internal enum FailLogic
{
    /// <summary>Asserted until EN or UVLO resets it.</summary>
    Held,

    /// <summary>Asserted while a protection that flags it acts.</summary>
    Follows,
}

/// <summary>The recommended operating conditions. A range that the file leaves out is <see cref="Bounds.Open"/>.</summary>
internal sealed record OperatingSpec(
    Bounds Vcc, Bounds Ambient, Bounds Fosc, Bounds PwmFrequency, Bounds Dimming, Bounds FSscg,
    Constant? MinPulse, Constant? MinEnLow, ImmutableDictionary<Part, Bounds> Parts);

/// <summary>The absolute maximum ratings.</summary>
/// <param name="Vout">That of the pins which see VOUT; absent where none does.</param>
internal sealed record RatingSpec(Constant Vcc, Constant? Vout, Constant LedCurrent, Constant Junction);
