using System.Text.Json;
using System.Text.Json.Serialization;
using Twin.Actors.Blocks;
using Twin.Actors.Circuit;
using Twin.Actors.Packing;

namespace Twin.Actors.Units;

/// <summary>
/// The whole state of a unit and its blocks at one moment. It is part of the stored format: a member that is renamed here, or in
/// any state that it holds, must keep its stored name with <see cref="JsonPropertyNameAttribute"/>. Renumbering a built-in
/// chip's comparators needs a migration, since their outputs are stored as bits.
/// </summary>
internal sealed record UnitCheckpoint(
    long NowNs,
    [property: JsonPropertyName("Bench")] Stimulus Stimulus,
    BlockStates Blocks,
    EventLogState Log,
    OperatingRules Rules)
{
    /// <summary>Format 1 stored a checkpoint as JSON, with these options.</summary>
    public static readonly JsonSerializerOptions Json = new()
    {
        IncludeFields = true,
        IgnoreReadOnlyProperties = true,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingDefault,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        AllowOutOfOrderMetadataProperties = true,
        Converters =
        {
            new JsonStringEnumConverter<WatchPhase>(),
            new JsonStringEnumConverter<SoftStartPhase>(),
            new JsonStringEnumConverter<RampedInput>(),
        },
    };

    public LightHistory Light { get; init; }

    /// <summary>Null on a board with no TM-21 figures.</summary>
    public WearState? Wear { get; init; }

    /// <summary>The number of the unit's last event.</summary>
    public long Seq => Log.Seq;

    /// <summary>The checkpoint of a new unit: its initial inputs are set, but its blocks are still unpowered.</summary>
    public static UnitCheckpoint BeforePowerUp(Wiring wiring, BeginUnit begin)
    {
        var stimulus = Stimulus.FromInputs(begin.Inputs, begin.AtNs);
        var blocks = BlockStates.Unpowered(wiring, stimulus.Conditions, begin.AtNs);
        return new UnitCheckpoint(begin.AtNs, stimulus, blocks, new EventLogState(begin.Seq, []), OperatingRules.NoneBroken);
    }

    public static UnitCheckpoint FromStored(ReadOnlySpan<byte> stored)
    {
        if (Packer.IsStoredForm(stored))
        {
            return Packer.FromStored<UnitCheckpoint>(stored);
        }

        return JsonSerializer.Deserialize<UnitCheckpoint>(stored, Json) ?? throw new JsonException("It is null.");
    }

    public byte[] ToStored() => Packer.ToStored(this);
}
