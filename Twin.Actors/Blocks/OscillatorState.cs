using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <summary>What the <see cref="Oscillator"/> stores. It is due only when the gap after a lost SYNC ends.</summary>
/// <param name="TickedNs">Where the last tick ended.</param>
/// <param name="Synced">The clock comes from the SYNC pin.</param>
internal sealed record OscillatorState(long TickedNs, Clock Clock, bool Synced = false) : BlockState;
