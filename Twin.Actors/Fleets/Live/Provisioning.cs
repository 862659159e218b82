using Twin.Actors.Fleets.Journal;

namespace Twin.Actors.Fleets.Live;

/// <summary>
/// What becomes of a stored unit when it is defined anew or removed. Its history, <c>seq</c> and <c>t</c> always go on.
/// </summary>
internal static class Provisioning
{
    /// <summary>
    /// Every unit that the fleet file changes. An entry that is as it was last time undoes no PUT or DELETE made since.
    /// </summary>
    public static IEnumerable<UnitRecord> Reconcile(IEnumerable<UnitRecord> stored, IEnumerable<UnitDefinition> file, long nowNs)
    {
        var unlisted = stored.ToDictionary(unit => unit.Definition.Id);
        foreach (var entry in file)
        {
            unlisted.Remove(entry.Id, out var old);
            var fingerprint = DefinitionRecord.Fingerprint(entry);
            if (old?.Standing.Filed != fingerprint)
            {
                yield return Filed(Define(old, entry, nowNs), fingerprint);
            }
        }

        foreach (var gone in unlisted.Values.Where(unit => unit.Standing.Filed is not null))
        {
            yield return Filed(Retire(gone, nowNs), null);
        }
    }

    public static UnitRecord Define(UnitRecord? old, UnitDefinition unit, long nowNs)
    {
        var t = nowNs - (old?.Standing.OriginNs ?? nowNs);
        if (old is { Snapshot: not null, Standing: var standing } && SameHardware(old.Definition, unit))
        {
            var sameLuck = (old.Definition.FaultsPerHour, old.Definition.Seed) == (unit.FaultsPerHour, unit.Seed);
            return old with
            {
                Definition = unit,
                Standing = standing with
                {
                    NextFaultNs = sameLuck ? standing.NextFaultNs : RandomFaults.NextAfter(unit, t),
                    InputsPending = standing.InputsPending || old.Definition.Inputs != unit.Inputs,
                },
            };
        }

        var seq = old?.Standing.Seq ?? 0;
        var life = new UnitIncarnation((old?.Standing.Life.Number ?? 0) + 1, t, seq, unit.Device.Model.DefaultInputs.With(unit.Inputs));
        var fresh = new UnitMetadata(nowNs - t, seq, life) { Filed = old?.Standing.Filed };
        return new UnitRecord(unit, fresh with { NextFaultNs = RandomFaults.NextAfter(unit, t) }, null);
    }

    public static UnitRecord Retire(UnitRecord unit, long nowNs) =>
        unit with { Standing = unit.Standing with { RetiredNs = nowNs }, Snapshot = null };

    private static UnitRecord Filed(UnitRecord unit, long? fingerprint) =>
        unit with { Standing = unit.Standing with { Filed = fingerprint } };

    private static bool SameHardware(UnitDefinition one, UnitDefinition other) =>
        one.Source == other.Source
        && one.Device.Variation == other.Device.Variation
        && one.Device.Model.Source == other.Device.Model.Source
        && one.Faults.SequenceEqual(other.Faults);
}
