using System.Text.Json.Serialization;
using Twin.Actors.Chips;

namespace Twin.Actors.Studies.Fmea;

/// <summary>One fault, and how the chip responds to it: in mid-run, and in each of the <c>Conditions</c>.</summary>
/// <param name="Fail1">Whether the pin was asserted at any time after the fault; null on a chip without it.</param>
/// <param name="FirstFlag">Seconds to the first FAIL event, which OCP or OVP may raise on the way.</param>
internal sealed record FmeaRow(
    Fault Fault,
    bool Detected,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] Protection? Protection,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] bool? Fail1,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] bool? Fail2,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] double? Delay,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] double? FirstFlag,
    double Brightness,
    string Effect,
    ByCondition<ConditionResult> Conditions)
{
    public ImmutableArray<FmeaCondition> UnflaggedIn =>
        [.. Enum.GetValues<FmeaCondition>().Where(condition => !Conditions[condition].Detected)];

    /// <summary>The rules that the fault breaks in mid-run, such as <c>avalanche</c>.</summary>
    public ImmutableArray<string> Warnings { get; init; } = [];

    /// <summary>See <see cref="FailureRates"/>.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public double? Fit { get; init; }

    /// <summary>A drifted value over the designed one.</summary>
    [JsonIgnore]
    public double? DriftFactor { get; init; }

    /// <summary>The fault in words, with a drifted value in its unit.</summary>
    public string DescribeFault()
    {
        if (Fault is { Part: { } part, Value: { } value })
        {
            var withoutValue = Fault with { Value = null };
            return $"{withoutValue.Describe()} to {Engineering.Format(value, part.GetDimension())}";
        }

        return Fault.Describe();
    }

    /// <summary>How it ends in mid-run, and what the twin warns of.</summary>
    public string DescribeEffect() => Warnings.IsEmpty ? Effect : $"{Effect} [{string.Join(", ", Warnings)}]";
}

/// <summary>How the chip responds to a fault in one <see cref="FmeaCondition"/>.</summary>
/// <param name="Detected">A FAIL event was raised that the board does not raise without the fault.</param>
/// <param name="Protection">The one that latched; else the one that raised the flag; else one that acts without a flag.</param>
/// <param name="Delay">Seconds from the fault to that protection's latch or flag.</param>
/// <param name="Brightness">The light left at the end, where 1 is the design's at full duty.</param>
/// <param name="Effect">How it ends, in words.</param>
internal sealed record ConditionResult(
    bool Detected,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] Protection? Protection,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] double? Delay,
    double Brightness,
    string Effect);
