namespace Twin.Actors.Chips;

/// <summary>The absolute maximum ratings.</summary>
/// <param name="Vout">The rating of the pins that see VOUT. Null if none does.</param>
/// <param name="Junction">The junction temperature.</param>
internal sealed record RatingSpec(
    Constant Vcc, Constant? Vout, Constant? OvpPin, Constant? FbPin, Constant LedCurrent, Constant Junction);
