using Twin.Actors.Mirrors.Divergence;

namespace Twin.Actors.Mirrors.Diagnosis;

/// <summary>All that a diagnosis goes by. It is immutable, and is the message that asks for one.</summary>
/// <param name="Inputs">The unit's inputs at the episode's last sample.</param>
internal sealed record Evidence(
    Tolerances Tolerances, Inputs Inputs, Baseline Baseline, InputUncertainty Uncertainty, DivergenceEpisode Episode);
