using System.Text.Json;
using Twin.Actors.Mirrors;
using Twin.Actors.Units;

namespace Twin.Actors.Fleets.Journal;

/// <summary>Everything that is stored about a unit, except its events and commands.</summary>
/// <param name="Snapshot">Null before the unit's first run and after its removal.</param>
internal sealed record UnitRecord(UnitDefinition Definition, UnitMetadata Metadata, ISnapshot? Snapshot)
{
    /// <summary>The same with its snapshot as JSON, so that the store's one thread need not write that.</summary>
    public UnitRecord Encode() => Snapshot is null ? this : this with { Snapshot = new EncodedSnapshot(Snapshot.ToUtf8()) };

    /// <summary>The checkpoint of a real unit; null if it has none yet.</summary>
    /// <exception cref="JsonException">The unit cannot go on from what is stored.</exception>
    public MirrorCheckpoint? ParseMirrorCheckpoint() => Snapshot switch
    {
        null => null,
        MirrorCheckpoint parsed => parsed,
        _ => MirrorCheckpoint.FromUtf8(Snapshot.ToUtf8()),
    };

    /// <summary>The checkpoint of a simulated unit; null if it has yet to power up.</summary>
    /// <exception cref="JsonException">The unit cannot go on from what is stored.</exception>
    public UnitCheckpoint? ParseUnitCheckpoint()
    {
        var checkpoint = Snapshot switch
        {
            null => null,
            UnitCheckpoint parsed => parsed,
            _ => UnitCheckpoint.FromUtf8(Snapshot.ToUtf8()),
        };
        if (checkpoint is not (null or { Stimulus.RequestedInputs: not null, Blocks: not null, Log: not null }))
        {
            throw new JsonException("It lacks the inputs, the blocks or the log.");
        }

        // A stepped unit has events before it has a checkpoint: those of its commands at t = 0.
        if (checkpoint is null && Metadata.Stepped is { NowNs: 0 })
        {
            return null;
        }

        // From an earlier point, the unit would number its events as ones that are stored already.
        var seq = checkpoint?.Seq ?? Metadata.Incarnation.Seq;
        if (seq < Metadata.Seq)
        {
            throw new JsonException($"It is missing, or older than event {Metadata.Seq}.");
        }

        return checkpoint;
    }
}
