using Twin.Actors.Fleets.Journal;

namespace Twin.Actors.Fleets.Live;

/// <summary>
/// Decides how a stored unit changes when it is redefined or removed. Its history and <c>seq</c> always continue, and so does
/// <c>t</c> unless it begins anew as a stepped unit. The rules are listed in docs/storage.md, under "Changing the fleet".
/// </summary>
internal static class Provisioning
{
    /// <summary>
    /// Returns a new record for each unit whose entry in the fleet file was added, changed or deleted since the file was last
    /// read. An unchanged entry is skipped, so it does not undo a later HTTP PUT or DELETE.
    /// </summary>
    /// <param name="nowNs">The present time on the partition's clock (<see cref="PartitionPosition.ClockNs"/>).</param>
    public static List<UnitRecord> ApplyFleetFile(StoredPartition stored, IEnumerable<UnitDefinition> fleetFileUnits, long nowNs)
    {
        var revised = new List<UnitRecord>();
        var notInFile = stored.Units.ToDictionary(unit => unit.Definition.Id);
        foreach (var entry in fleetFileUnits)
        {
            notInFile.Remove(entry.Id, out var old);
            if (old is not null && stored.UnchangedEntryIds.Contains(entry.Id))
            {
                continue;
            }

            var fingerprint = DefinitionRecord.ComputeFingerprint(entry);
            if (old?.Metadata.FleetFileFingerprint != fingerprint)
            {
                revised.Add(WithFingerprint(Define(old, entry, nowNs), fingerprint));
            }
        }

        foreach (var unit in notInFile.Values)
        {
            // A unit that was created by an HTTP PUT was never in the file, so it is kept.
            var wasInFile = unit.Metadata.FleetFileFingerprint is not null;
            if (wasInFile)
            {
                revised.Add(WithFingerprint(Retire(unit, nowNs), fingerprint: null));
            }
        }

        return revised;
    }

    /// <summary>Returns the record of a unit that has a new definition.</summary>
    /// <param name="old">The unit's present record; null if there has never been such a unit.</param>
    /// <param name="nowNs">The present time on the partition's clock (<see cref="PartitionPosition.ClockNs"/>).</param>
    public static UnitRecord Define(UnitRecord? old, UnitDefinition definition, long nowNs)
    {
        // A unit that has not run yet, or was removed, has no snapshot to resume from. A stepped one may have had commands.
        var canContinue = old is { Snapshot: not null } or { Metadata: { Stepped: not null, RetiredNs: null } };
        if (old is not null && canContinue && IsSameHardware(old.Definition, definition))
        {
            return ChangeInPlace(old, definition, nowNs);
        }

        return BeginIncarnation(old?.Metadata, definition, nowNs);
    }

    /// <summary>Returns the record of a unit that starts afresh in place of one that cannot be read.</summary>
    public static UnitRecord Replace(UnreadableUnit old, UnitDefinition definition, long nowNs) =>
        BeginIncarnation(old.Metadata, definition, nowNs);

    /// <summary>
    /// Returns the record that the fleet file's entry gives a unit that cannot be read, or null if it stays as it is. Only a unit
    /// that was removed is replaced, since another's rows may yet be mended.
    /// </summary>
    public static UnitRecord? ApplyEntry(UnreadableUnit old, UnitDefinition entry, long nowNs)
    {
        var fingerprint = DefinitionRecord.ComputeFingerprint(entry);
        var isReplaced = old.IsRetired && old.Metadata.FleetFileFingerprint != fingerprint;
        return isReplaced ? WithFingerprint(Replace(old, entry, nowNs), fingerprint) : null;
    }

    /// <summary>Returns the record of a unit that is removed.</summary>
    public static UnitRecord Retire(UnitRecord unit, long nowNs) =>
        unit with { Metadata = unit.Metadata with { RetiredNs = nowNs }, Snapshot = null };

    /// <summary>The unit keeps its snapshot, and so its faults and latches.</summary>
    private static UnitRecord ChangeInPlace(UnitRecord old, UnitDefinition definition, long nowNs)
    {
        var metadata = old.Metadata;
        var keepsRandomFaults =
            old.Definition.FaultsPerHour == definition.FaultsPerHour && old.Definition.Seed == definition.Seed;
        if (!keepsRandomFaults)
        {
            var unitNowNs = ReadUnitNs(metadata, nowNs);
            metadata = metadata with { NextFaultNs = RandomFaults.DrawNextTimeNs(definition, unitNowNs) };
        }

        if (old.Definition.Inputs != definition.Inputs)
        {
            metadata = metadata with { HasPendingInputs = true };
        }

        return old with { Definition = definition, Metadata = metadata };
    }

    /// <summary>Starts a new <see cref="UnitIncarnation"/>: the unit loses its snapshot and powers up from cold.</summary>
    private static UnitRecord BeginIncarnation(UnitMetadata? old, UnitDefinition definition, long nowNs)
    {
        // A stepped unit begins at 0, so that a test that makes it anew sees the same times in every run.
        var isStepped = definition.Clock == UnitClock.Stepped;
        var unitNowNs = old is null || isStepped ? 0 : ReadUnitNs(old, nowNs);
        var originNs = nowNs - unitNowNs;
        var lastSeq = old?.Seq ?? 0;
        var lastNumber = old?.Incarnation.Number ?? 0;

        var incarnation = new UnitIncarnation(lastNumber + 1, unitNowNs, lastSeq, definition.ResolveInputs());
        var metadata = new UnitMetadata(originNs, lastSeq, incarnation)
        {
            FleetFileFingerprint = old?.FleetFileFingerprint,
            Stepped = isStepped ? new SteppedTime() : null,
            NextFaultNs = RandomFaults.DrawNextTimeNs(definition, unitNowNs),
        };
        return new UnitRecord(definition, metadata, Snapshot: null);
    }

    private static long ReadUnitNs(UnitMetadata metadata, long nowNs) => metadata.Stepped?.NowNs ?? (nowNs - metadata.OriginNs);

    private static UnitRecord WithFingerprint(UnitRecord unit, long? fingerprint) =>
        unit with { Metadata = unit.Metadata with { FleetFileFingerprint = fingerprint } };

    private static bool IsSameHardware(UnitDefinition one, UnitDefinition other)
    {
        var isSameBoard = one.Device.Model.Source == other.Device.Model.Source;
        var isSameDevice = isSameBoard && one.Device.Variation == other.Device.Variation;
        var isSameKind = one.Source == other.Source && one.Clock == other.Clock;
        return isSameDevice && isSameKind && one.Faults.SequenceEqual(other.Faults);
    }
}
