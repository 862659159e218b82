namespace Twin.Host.ReadModel;

/// <summary>Running counts of the units that have each health and that show each protection.</summary>
internal sealed class FleetCounts
{
    private static readonly Protection[] AllProtections = Enum.GetValues<Protection>();

    // Both are indexed by the enum's value.
    private readonly int[] unitsByHealth = new int[Enum.GetValues<Health>().Length];
    private readonly int[] unitsByProtection = new int[AllProtections.Length];

    /// <summary>Counts a unit's new state in place of its old one. Null stands for a unit that does not exist.</summary>
    public void Replace(UnitState? oldState, UnitState? newState)
    {
        AdjustCounts(oldState, change: -1);
        AdjustCounts(newState, change: +1);
    }

    public FleetSummary Summarize(DateTime time) =>
        new(time, unitsByHealth.Sum(), KeyByWireName<Health>(unitsByHealth), KeyByWireName<Protection>(unitsByProtection));

    private static ImmutableSortedDictionary<string, int> KeyByWireName<T>(int[] counts)
        where T : struct, Enum
    {
        var namedCounts = WireName.All<T>().Zip(counts, KeyValuePair.Create);
        return namedCounts.ToImmutableSortedDictionary();
    }

    private void AdjustCounts(UnitState? state, int change)
    {
        if (state is null)
        {
            return;
        }

        unitsByHealth[(int)state.Health] += change;
        if (state.Protections.IsEmpty)
        {
            return;
        }

        foreach (var protection in AllProtections)
        {
            if (state.ShowsProtection(protection))
            {
                unitsByProtection[(int)protection] += change;
            }
        }
    }
}
