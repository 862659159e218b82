namespace Twin.Actors.Chips;

/// <summary>The current drivers: LED current = gain x min(reference, dimming input) / the setting resistor.</summary>
internal sealed record DriverSpec
{
    public required int Channels { get; init; }

    /// <summary>The setting resistor: <c>r_iset</c>, or <c>r_cl</c> in each channel.</summary>
    public required Part SetBy { get; init; }

    public required Constant Gain { get; init; }

    /// <summary>The internal reference voltage. Null if the dimming input alone is the reference.</summary>
    public Constant? Reference { get; init; }

    /// <summary>Null on a chip without analog dimming.</summary>
    public DimmingSpec? Dimming { get; init; }

    /// <summary>
    /// The voltage at which the converter holds the lowest LED pin. With <see cref="RegulationAt"/>, it is proportional to the
    /// dimming input.
    /// </summary>
    public required Constant Regulation { get; init; }

    /// <summary>The dimming input at which <see cref="Regulation"/> is specified.</summary>
    public Constant? RegulationAt { get; init; }

    /// <summary>How far the pin lies below the string's cathode, as the base of an external PNP does.</summary>
    public Constant? PinBelowCathode { get; init; }

    /// <summary>The voltage to which the chip pulls up the pin of a channel that has latched off.</summary>
    public required Constant LatchedPullUp { get; init; }

    /// <summary>How many channels, from the last, each strap turns off when high. Straps add up.</summary>
    public required ImmutableDictionary<Strap, int> StrapsTurnOff { get; init; }

    /// <summary>Whether the whole chip stops once every channel has latched.</summary>
    public bool StopsWhenAllLatched { get; init; }
}

/// <summary>The analog dimming input.</summary>
/// <param name="Default">Its voltage until a unit's inputs give another.</param>
internal sealed record DimmingSpec(DimmingPin Pin, Constant Default);

/// <summary>The datasheet's name for the analog dimming input.</summary>
internal enum DimmingPin
{
    Vdac,
    Vref,
}
