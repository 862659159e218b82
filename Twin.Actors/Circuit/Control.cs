namespace Twin.Actors.Circuit;

/// <summary>What the protection logic lets the rest of the chip do.</summary>
/// <param name="Active">The chip is starting or running.</param>
/// <param name="LedsOn">The current sinks may conduct.</param>
/// <param name="StopSwitching">A protection that the converter cannot see for itself forbids pulses.</param>
/// <param name="DischargeSs">Such a protection holds SS at 0 V.</param>
/// <param name="LatchedChannels">Bit n is set while channel n is latched off.</param>
internal sealed record Control(
    bool Active = false, bool LedsOn = false, bool StopSwitching = false, bool DischargeSs = false, ulong LatchedChannels = 0);
