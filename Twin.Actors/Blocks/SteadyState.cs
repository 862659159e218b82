using System.Text.Json.Serialization;
using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <summary>A rail that is still, or repeats itself, and so is not stepped.</summary>
/// <param name="MeanVolts">The mean of VOUT while PWM is high.</param>
/// <param name="RepeatNs">The time after which the rail is as it was; 0 when it is still.</param>
/// <param name="IsHiccup">What repeats includes crossing a threshold, as when OVP stops and restarts the converter.</param>
/// <param name="WakesNs">When a slow ramp will have moved VCC enough to step again.</param>
internal sealed record SteadyState(
    double MeanVolts,
    [property: JsonPropertyName("LoopNs")] long RepeatNs = 0,
    [property: JsonPropertyName("Hunting")] bool IsHiccup = false,
    long WakesNs = VirtualTime.Never);
