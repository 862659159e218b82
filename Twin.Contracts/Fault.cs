using System.Text.Json.Serialization;

namespace Twin.Contracts;

/// <summary>A change to the circuit. The chip finds it, or fails to, through its own comparators.</summary>
public sealed record Fault([property: JsonPropertyName("fault")] FaultKind Kind)
{
    /// <summary>Counted from 1. On a fault of <c>r_cl</c> it picks one channel's resistor; without it, all are meant.</summary>
    public int? Channel { get; init; }

    /// <summary>How many LEDs a <c>led-short</c> bridges.</summary>
    public int? Leds { get; init; }

    /// <summary>How far a <c>vf-drift</c> moves the whole string's forward voltage.</summary>
    public double? Volts { get; init; }

    /// <summary>The part that opens, shorts or drifts.</summary>
    public Part? Part { get; init; }

    /// <summary>The value to which a <c>part-drift</c> takes its part.</summary>
    public double? Value { get; init; }

    /// <summary>Whether <paramref name="fault"/> has every field that this one names.</summary>
    public bool Covers(Fault fault) =>
        Kind == fault.Kind
        && (Channel is null || Channel == fault.Channel)
        && (Leds is null || Leds == fault.Leds)
        && (Volts is null || Volts == fault.Volts)
        && (Part is null || Part == fault.Part)
        && (Value is null || Value == fault.Value);
}
