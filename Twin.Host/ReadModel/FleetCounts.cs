namespace Twin.Host.ReadModel;

/// <summary>Running counts of the units that have each health and that show each protection.</summary>
internal sealed class FleetCounts
{
    private static readonly Protection[] AllProtections = Enum.GetValues<Protection>();

    // Both are indexed by the enum's value.
    private readonly int[] unitsByHealth = new int[Enum.GetValues<Health>().Length];
    private readonly int[] unitsByProtection = new int[AllProtections.Length];

    public int UnitCount => unitsByHealth.Sum();

    /// <summary>Counts a unit's new state in place of its old one. Null stands for a unit that does not exist.</summary>
    public void Replace(UnitOutline? before, UnitOutline? after)
    {
        AdjustCounts(before, change: -1);
        AdjustCounts(after, change: +1);
    }

    /// <summary>Adds the partitions up. Every key is present, even with a count of 0.</summary>
    public static FleetSummary Summarize(DateTime time, IEnumerable<PartitionCounts> partitions)
    {
        var total = new FleetCounts();
        foreach (var partition in partitions)
        {
            AddTo(total.unitsByHealth, partition.ByHealth);
            AddTo(total.unitsByProtection, partition.ByProtection);
        }

        var byHealth = KeyByWireName<Health>(total.unitsByHealth);
        return new FleetSummary(time, total.UnitCount, byHealth, KeyByWireName<Protection>(total.unitsByProtection));
    }

    public PartitionCounts Copy(int partition, long epoch) => new(partition, epoch, [.. unitsByHealth], [.. unitsByProtection]);

    /// <summary>A newer node may know more protections than this one.</summary>
    private static void AddTo(int[] totals, ImmutableArray<int> counts)
    {
        for (var index = 0; index < Math.Min(totals.Length, counts.Length); index++)
        {
            totals[index] += counts[index];
        }
    }

    private static ImmutableSortedDictionary<string, int> KeyByWireName<T>(int[] counts)
        where T : struct, Enum
    {
        var namedCounts = WireName.All<T>().Zip(counts, KeyValuePair.Create);
        return namedCounts.ToImmutableSortedDictionary();
    }

    private void AdjustCounts(UnitOutline? unit, int change)
    {
        if (unit is null)
        {
            return;
        }

        unitsByHealth[(int)unit.Health] += change;
        if (unit.ProtectionBits == 0)
        {
            return;
        }

        foreach (var protection in AllProtections)
        {
            if (unit.ShowsProtection(protection))
            {
                unitsByProtection[(int)protection] += change;
            }
        }
    }
}
