using System.Text.Json.Serialization;

namespace Twin.Actors.Fleets.Journal;

/// <summary>What the fleet knows of a unit and its blocks do not. It is stored as JSON, whose keys must not change.</summary>
/// <param name="OriginNs">The partition's clock when the unit's own time, <c>t</c>, was 0.</param>
/// <param name="Seq">The <c>seq</c> of its last event.</param>
internal sealed record UnitMetadata(long OriginNs, long Seq, [property: JsonPropertyName("life")] UnitIncarnation Incarnation)
{
    /// <summary>The fingerprint of its entry in the fleet file when that was last read; null if it has no entry.</summary>
    [JsonPropertyName("filed")]
    public long? FleetFileFingerprint { get; init; }

    /// <summary>The partition's clock when it was removed; null while it is in the fleet.</summary>
    public long? RetiredNs { get; init; }

    /// <summary>The unit's time of its next random fault; null if none is to come.</summary>
    public long? NextFaultNs { get; init; }

    /// <summary>Whether its definition has new inputs, which it has yet to be given.</summary>
    [JsonPropertyName("inputs_pending")]
    public bool HasPendingInputs { get; init; }
}
