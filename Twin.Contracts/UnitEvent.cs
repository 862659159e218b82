using System.Collections.Immutable;
using System.Text.Json.Serialization;

namespace Twin.Contracts;

/// <summary>Something that happened to a unit. Delivery is at least once: <c>(Unit, Seq)</c> identifies it.</summary>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "type")]
[JsonDerivedType(typeof(Detected), "detected")]
[JsonDerivedType(typeof(Released), "released")]
[JsonDerivedType(typeof(Latched), "latched")]
[JsonDerivedType(typeof(FailChanged), "fail")]
[JsonDerivedType(typeof(ModeChanged), "mode")]
[JsonDerivedType(typeof(CommandApplied), "command")]
[JsonDerivedType(typeof(RuleBroken), "warning")]
[JsonDerivedType(typeof(CameOnline), "online")]
[JsonDerivedType(typeof(WentOffline), "offline")]
[JsonDerivedType(typeof(Diverged), "diverged")]
[JsonDerivedType(typeof(Converged), "converged")]
[JsonDerivedType(typeof(Diagnosed), "diagnosis")]
public abstract record UnitEvent
{
    [JsonPropertyOrder(-4)]
    public string? Unit { get; init; }

    /// <summary>Counts a unit's events from 1, with no gap.</summary>
    [JsonPropertyOrder(-3)]
    public long Seq { get; init; }

    [JsonPropertyOrder(-2)]
    public DateTime? Time { get; init; }

    /// <summary>Virtual seconds since the unit began.</summary>
    [JsonPropertyOrder(-1)]
    public double T { get; init; }

    /// <summary>On a folded event: how many alike events it stands for.</summary>
    public long? Repeats { get; init; }

    public string? Traceparent { get; init; }

    /// <summary>The payload's <c>type</c>, which is also the last level of its topic.</summary>
    [JsonIgnore]
    public string Kind => this switch
    {
        Detected => "detected",
        Released => "released",
        Latched => "latched",
        FailChanged => "fail",
        ModeChanged => "mode",
        CommandApplied => "command",
        RuleBroken => "warning",
        CameOnline => "online",
        WentOffline => "offline",
        Diverged => "diverged",
        Converged => "converged",
        Diagnosed => "diagnosis",
        _ => throw new NotSupportedException($"{GetType().Name} is no event of a unit."),
    };
}

/// <summary>A protection's condition began.</summary>
/// <param name="Cause">The condition, in words: <c>its pin is above 4.5 V</c>.</param>
public sealed record Detected(Protection Protection, int? Channel = null, string? Cause = null) : UnitEvent;

/// <summary>A protection's condition ended, or EN or UVLO cleared its latch.</summary>
public sealed record Released(Protection Protection, int? Channel = null) : UnitEvent;

/// <summary>A channel latched off; with no channel, the whole chip did.</summary>
/// <param name="Cause">Why, in words: <c>its pin stayed above 4.5 V for 32770 clocks</c>.</param>
public sealed record Latched(Protection Protection, int? Channel = null, string? Cause = null) : UnitEvent;

/// <summary>A FAIL pin changed. A chip without the pins raises this, with no pin, at each latch and its reset.</summary>
public sealed record FailChanged(
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] FailPin? Pin,
    bool Asserted,
    Protection? Protection = null,
    int? Channel = null) : UnitEvent;

/// <summary>The chip went into another mode.</summary>
public sealed record ModeChanged(Mode Mode) : UnitEvent;

/// <summary>A live command took effect.</summary>
public sealed record CommandApplied(
    string? Id = null, InputChange? Set = null, double? Ramp = null, Fault? Inject = null, double? For = null,
    Clearing? Clear = null, Play? Play = null) : UnitEvent
{
    public static CommandApplied Of(UnitCommand command) =>
        new(command.Id, command.Set, command.Ramp, command.Inject, command.For, command.Clear, command.Play)
        {
            Traceparent = command.Traceparent,
        };

    public UnitCommand ToCommand() =>
        new() { Id = Id, Set = Set, Ramp = Ramp, Inject = Inject, For = For, Clear = Clear, Play = Play };
}

/// <summary>An operating rule was broken or a rating exceeded. The twin invents no damage.</summary>
public sealed record RuleBroken(string Rule, string Message) : UnitEvent;

/// <summary>A real unit began to report.</summary>
public sealed record CameOnline : UnitEvent;

/// <summary>A real unit has been silent for its <c>offline_after</c>.</summary>
public sealed record WentOffline : UnitEvent;

/// <summary>
/// A real unit's signal (<c>vout</c>, <c>channels.3.vpin</c>, or <c>fail2</c> as 0 and 1) parted from its twin's.
/// </summary>
public sealed record Diverged(string Signal, double Measured, double Expected) : UnitEvent;

/// <summary>A real unit's signal agrees with its twin's again.</summary>
public sealed record Converged(string Signal, double Measured, double Expected) : UnitEvent;

/// <summary>The best explanation of a real unit changed. No candidates means that it is healthy again.</summary>
public sealed record Diagnosed(ImmutableArray<Candidate> Candidates) : UnitEvent;
