namespace Twin.Actors.Mirrors.Divergence;

/// <summary>What the twin does not know about a unit's inputs. It widens the bands of the signals that depend on them.</summary>
/// <param name="IsAmbientUnknown">The unit has never reported its ambient temperature.</param>
/// <param name="DimmingShare">How far the twin's VDAC or VREF may be from the unit's, as a share of it.</param>
internal readonly record struct InputUncertainty(bool IsAmbientUnknown, double DimmingShare);
