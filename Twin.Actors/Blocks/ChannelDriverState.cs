using System.Text.Json.Serialization;
using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <summary>What a <see cref="ChannelDriver"/> stores.</summary>
/// <param name="Tripped">Its tripped comparators, as bits.</param>
/// <param name="AwaitsVout">Its circuit has changed since PWM was last high, so the comparators hold old outputs.</param>
internal sealed record ChannelDriverState(ulong Tripped = 0, [property: JsonPropertyName("Unseen")] bool AwaitsVout = false)
    : BlockState
{
    /// <summary>The usual state, shared so that a fleet holds one copy.</summary>
    public static ChannelDriverState Untripped { get; } = new();

    /// <summary>Null on a board whose LEDs do not warm.</summary>
    public LedWarming? Warming { get; init; }

    /// <summary>How far above the ambient the string's voltage is taken.</summary>
    public double WarmingCelsius => Warming?.AppliedCelsius ?? 0;
}
