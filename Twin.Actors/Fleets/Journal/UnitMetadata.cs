using System.Text.Json.Serialization;

namespace Twin.Actors.Fleets.Journal;

/// <summary>
/// The fleet's bookkeeping for one unit: the stored state that is not in the unit's checkpoint. It is stored as JSON, whose keys
/// must not change.
/// </summary>
/// <param name="OriginNs">
/// The partition's clock (<see cref="PartitionPosition.ClockNs"/>) when the unit's own time, <c>t</c>, was 0.
/// </param>
/// <param name="Seq">The sequence number of the unit's last event.</param>
internal sealed record UnitMetadata(long OriginNs, long Seq, [property: JsonPropertyName("life")] UnitIncarnation Incarnation)
{
    /// <summary>A hash of the unit's entry in the fleet file, as last read; null if the unit has no entry.</summary>
    [JsonPropertyName("filed")]
    public long? FleetFileFingerprint { get; init; }

    /// <summary>The partition's clock when the unit was removed; null while it is in the fleet.</summary>
    public long? RetiredNs { get; init; }

    /// <summary>Set on a stepped unit, whose time has nothing to do with <see cref="OriginNs"/>.</summary>
    public SteppedTime? Stepped { get; init; }

    /// <summary>When the next random fault is due, in the unit's own time; null if there will be none.</summary>
    public long? NextFaultNs { get; init; }

    /// <summary>The position of the last report from the fleet's inbox that a real unit has taken.</summary>
    public long? InboxPosition { get; init; }

    /// <summary>The same for the reports that came through its partition's own session, in a cluster.</summary>
    public long? PartitionInboxPosition { get; init; }

    /// <summary>Whether the unit's definition has new inputs that have not been applied to the running unit yet.</summary>
    [JsonPropertyName("inputs_pending")]
    public bool HasPendingInputs { get; init; }
}
