namespace Twin.Actors.Chips;

/// <summary>The soft start, during which the SS voltage rises. A chip gives either <c>Current</c> or <c>Clocks</c>.</summary>
/// <param name="EndsAt">The SS voltage at which it is over.</param>
/// <param name="Current">The current that charges c_ss.</param>
/// <param name="Clocks">How many clocks the rise takes, from the first time that PWM is high.</param>
/// <param name="LeadsComp">Whether COMP follows SS until the LEDs reach their current.</param>
internal sealed record SoftStartSpec(Constant EndsAt, Constant? Current, Constant? Clocks, bool LeadsComp)
{
    public PeakLimitSpec? PeakLimit { get; init; }
}

/// <summary>Soft start's limit on the coil's peak current, which lapses if the loop does not come to regulate.</summary>
/// <param name="OfOcp">The limit, as a share of the chip's own OCP level.</param>
/// <param name="StartPulses">How many pulses it may cut in a start, besides those while SS rises.</param>
/// <param name="Recovery">For how long it may cut pulses when a loop that was regulating is disturbed.</param>
internal sealed record PeakLimitSpec(Constant OfOcp, Constant StartPulses, Constant Recovery);
