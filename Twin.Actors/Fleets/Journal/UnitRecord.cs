using Twin.Actors.Mirrors;
using Twin.Actors.Units;

namespace Twin.Actors.Fleets.Journal;

/// <summary>Everything that is stored about a unit, except its events and commands.</summary>
/// <param name="Snapshot">Its checkpoint as it is stored. Null before the unit's first run and after its removal.</param>
internal sealed record UnitRecord(UnitDefinition Definition, UnitMetadata Metadata, byte[]? Snapshot)
{
    /// <summary>The checkpoint of a real unit; null if it has none yet. It throws if the checkpoint is damaged.</summary>
    public MirrorCheckpoint? ReadMirrorCheckpoint() => Snapshot is null ? null : MirrorCheckpoint.FromStored(Snapshot);

    /// <summary>
    /// The checkpoint of a simulated unit; null if it has yet to power up. It throws if the unit cannot go on from it.
    /// </summary>
    public UnitCheckpoint? ReadUnitCheckpoint()
    {
        var checkpoint = Snapshot is null ? null : UnitCheckpoint.FromStored(Snapshot);
        if (checkpoint is not (null or { Stimulus.RequestedInputs: not null, Blocks: not null, Log: not null }))
        {
            throw new InvalidDataException("It lacks the inputs, the blocks or the log.");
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
            throw new InvalidDataException($"It is missing, or older than event {Metadata.Seq}.");
        }

        return checkpoint;
    }
}
