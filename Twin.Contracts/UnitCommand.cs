using System.Text.Json;
using System.Text.Json.Serialization;

namespace Twin.Contracts;

/// <summary>A scenario's step, an MQTT command and an HTTP command alike. Times are in seconds.</summary>
public sealed record UnitCommand
{
    /// <summary>A repeated id is answered again and applied once.</summary>
    public string? Id { get; init; }

    public InputChange? Set { get; init; }

    /// <summary>How long <see cref="Set"/> takes to move its analog inputs and the duty.</summary>
    public double? Ramp { get; init; }

    public Fault? Inject { get; init; }

    /// <summary>How long <see cref="Inject"/> lasts; null is until it is cleared.</summary>
    public double? For { get; init; }

    public Clearing? Clear { get; init; }

    public Play? Play { get; init; }

    /// <summary>How far to move a stepped unit's time, once the rest of the command is applied.</summary>
    public double? Advance { get; init; }

    /// <summary>What ends <see cref="Advance"/> early.</summary>
    public AdvanceStop? Until { get; init; }

    public string? Traceparent { get; init; }

    /// <summary>The UTC time after which a live unit refuses the command. A scenario's step has none.</summary>
    public DateTime? Expires { get; init; }
}

/// <summary>What an advance may stop early at.</summary>
[JsonConverter(typeof(WireNameConverter<AdvanceStop>))]
public enum AdvanceStop
{
    /// <summary>The next change of a FAIL pin's level. On a chip with no such pin, the next <c>fail</c> event.</summary>
    Fail,
}

/// <summary>Removes the faults that <paramref name="Matching"/> covers; with none given, all of them.</summary>
[JsonConverter(typeof(ClearingConverter))]
public sealed record Clearing(Fault? Matching)
{
    public static Clearing All { get; } = new((Fault?)null);
}

/// <summary>Drives VCC through a built-in supply profile.</summary>
public sealed record Play(SupplyProfile Profile);

/// <summary>A built-in course of a car's supply.</summary>
[JsonConverter(typeof(WireNameConverter<SupplyProfile>))]
public enum SupplyProfile
{
    [JsonStringEnumMemberName("crank-1")] Crank1,
    [JsonStringEnumMemberName("crank-2")] Crank2,
    [JsonStringEnumMemberName("crank-4")] Crank4,
    LoadDump,
    JumpStart,
}

/// <summary>The answer to a command. <c>Ok</c> means that it is stored and applied.</summary>
public sealed record CommandReply(
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] string? Id, bool Ok, string? Error = null)
{
    /// <summary>From a stepped unit: its state after the command.</summary>
    public UnitState? State { get; init; }

    /// <summary>From a stepped unit: the events that the command brought, oldest first.</summary>
    public IReadOnlyList<UnitEvent>? Events { get; init; }

    /// <summary>How many more events there were than a reply holds. They are the latest, and are published as any are.</summary>
    public long? MoreEvents { get; init; }
}

/// <summary>Writes a <see cref="Clearing"/> as a fault, or as <c>"all"</c>.</summary>
public sealed class ClearingConverter : JsonConverter<Clearing>
{
    public override Clearing Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        if (reader.TokenType == JsonTokenType.String && reader.ValueTextEquals("all"))
        {
            return Clearing.All;
        }

        return new Clearing(JsonSerializer.Deserialize<Fault>(ref reader, options));
    }

    public override void Write(Utf8JsonWriter writer, Clearing value, JsonSerializerOptions options)
    {
        if (value.Matching is { } fault)
        {
            JsonSerializer.Serialize(writer, fault, options);
        }
        else
        {
            writer.WriteStringValue("all");
        }
    }
}
