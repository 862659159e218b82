using System.Text.Json;
using System.Text.Json.Serialization;
using Twin.Actors.Blocks;

namespace Twin.Actors.Units;

/// <summary>
/// The whole state of a unit and its blocks at one moment. Its JSON is part of the stored format: renaming a member here, or in
/// any state that it holds, needs a migration. So does renumbering a built-in chip's comparators, whose answers it holds as bits.
/// </summary>
internal sealed record UnitCheckpoint(long NowNs, Stimulus Bench, BlockStates Blocks, EventLogState Log, OperatingRules Rules)
{
    private static readonly JsonSerializerOptions Json = new()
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

    /// <summary>That of the unit's last event.</summary>
    public long Seq => Log.Seq;

    public byte[] ToUtf8() => JsonSerializer.SerializeToUtf8Bytes(this, Json);

    public static UnitCheckpoint FromUtf8(ReadOnlySpan<byte> utf8) =>
        JsonSerializer.Deserialize<UnitCheckpoint>(utf8, Json) ?? throw new JsonException("A checkpoint cannot be null.");
}
