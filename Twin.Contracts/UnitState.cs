using System.Collections.Immutable;
using System.Text.Json.Serialization;

namespace Twin.Contracts;

/// <summary>A unit at one moment, in SI units and °C. A real unit's fields are what it measured, or null.</summary>
public sealed record UnitState
{
    public string? Unit { get; init; }

    public required string Chip { get; init; }

    public UnitSource Source { get; init; }

    public ImmutableSortedDictionary<string, string>? Labels { get; init; }

    /// <summary>That of the unit's last event.</summary>
    public long Seq { get; init; }

    public DateTime? Time { get; init; }

    /// <summary>Virtual seconds since the unit began.</summary>
    public double T { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public Mode? Mode { get; init; }

    public Health Health { get; init; }

    /// <summary>True when asserted, that is, when the pin is low. Null on a chip without the pin.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public bool? Fail1 { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public bool? Fail2 { get; init; }

    /// <summary>On a simulated unit: the levels on the FAIL pins, which say more than the flags while the chip is off.</summary>
    public PinLevels? Pins { get; init; }

    /// <summary>Given only if the unit does not follow the wall clock.</summary>
    public UnitClock? Clock { get; init; }

    public required Inputs Inputs { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public double? Vcc { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public double? Vout { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public double? Tj { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public double? Fosc { get; init; }

    /// <summary>The mean LED current over what the enabled channels would draw at full duty.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public double? Brightness { get; init; }

    /// <summary>On a real unit that measures it, and on its twin: all the strings' current, as while PWM is high.</summary>
    public double? LedCurrent { get; init; }

    /// <summary>On a real unit that measures it, and on its twin: the mean current drawn from the supply.</summary>
    public double? SupplyCurrent { get; init; }

    /// <summary>The wear of its LEDs. Null if its board gives no TM-21 figures.</summary>
    public Life? Life { get; init; }

    public required ImmutableArray<ChannelState> Channels { get; init; }

    public required ImmutableArray<ProtectionState> Protections { get; init; }

    public required ImmutableArray<Fault> Faults { get; init; }

    /// <summary>On a real unit: the state of its twin.</summary>
    public UnitState? Expected { get; init; }

    /// <summary>On a real unit: the signals that have parted from the twin.</summary>
    public ImmutableArray<string>? Diverged { get; init; }

    /// <summary>On a real unit: the faults that best explain it, best first.</summary>
    public ImmutableArray<Candidate>? Diagnosis { get; init; }

    /// <summary>On a real unit: the strings whose forward voltage creeps, the most urgent first.</summary>
    public ImmutableArray<Trend>? Trends { get; init; }

    /// <summary>On a real unit: what was left out of its telemetry, and why. Null if nothing was.</summary>
    public ImmutableArray<Dropped>? Dropped { get; init; }

    /// <summary>On a real unit: what may be wrong with how it reports, in words. Null if nothing seems to be.</summary>
    public ImmutableArray<string>? Hints { get; init; }
}

/// <summary><c>Current</c> and <c>Vpin</c> are as while PWM is high.</summary>
public sealed record ChannelState(
    int Channel,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] ChannelStatus? Status,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] double? Current,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] double? Vpin);

/// <summary><c>Count</c> and <c>Limit</c> are in clocks, and given while it is counting.</summary>
public sealed record ProtectionState(
    Protection Protection, int? Channel, ProtectionStatus Status, int? Count = null, int? Limit = null);

/// <summary>A fault that may explain a real unit. Those that the evidence cannot tell apart have equal scores.</summary>
/// <param name="Measure">What to measure to tell it from those that it ties with.</param>
/// <param name="With">A second fault, where it takes both to explain the unit. That one is then listed too.</param>
public sealed record Candidate(Fault Fault, double Score, string? Measure = null, Fault? With = null);
