namespace Twin.Actors.Chips;

/// <summary>The recommended operating conditions. A range that the file leaves out is <see cref="Bounds.Unbounded"/>.</summary>
/// <param name="FSscg">The frequency of the spread spectrum's sweep.</param>
/// <param name="MinPulse">The shortest PWM pulse.</param>
/// <param name="MinEnLow">The shortest time for which EN may be low.</param>
internal sealed record OperatingSpec(
    Bounds Vcc,
    Bounds Ambient,
    Bounds Fosc,
    Bounds PwmFrequency,
    Bounds Dimming,
    Bounds FSscg,
    Constant? MinPulse,
    Constant? MinEnLow,
    ImmutableDictionary<Part, Bounds> Parts);
