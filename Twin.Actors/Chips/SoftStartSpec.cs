namespace Twin.Actors.Chips;

/// <summary>The soft start, during which the SS voltage rises. A chip gives either <c>Current</c> or <c>Clocks</c>.</summary>
/// <param name="EndsAt">The SS voltage at which it is over.</param>
/// <param name="Current">The current that charges c_ss.</param>
/// <param name="Clocks">How many clocks the rise takes, from the first time that PWM is high.</param>
/// <param name="LeadsComp">Whether COMP follows SS until the LEDs reach their current.</param>
internal sealed record SoftStartSpec(Constant EndsAt, Constant? Current, Constant? Clocks, bool LeadsComp);
