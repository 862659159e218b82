namespace Twin.Host.Benchmark;

/// <summary>
/// The units that have one job in the benchmark, and the record of their events. They are numbered from 0 and dealt to the
/// part's groups in turn, so their ids (a-1, b-1, a-2, b-2 and so on) need not be kept.
/// </summary>
internal sealed class FleetPart(string name, ImmutableArray<string> groups, int count)
{
    /// <summary>The value of the units' label <c>part</c>.</summary>
    public string Name => name;

    public ImmutableArray<string> Groups => groups;

    public int Count => count;

    public DeliveryTracker Deliveries { get; } = new(count);

    public string GetUnitId(int unit) => $"{groups[unit % groups.Length]}-{(unit / groups.Length) + 1}";

    /// <summary>The inverse of <see cref="GetUnitId"/>.</summary>
    public int GetUnit(int groupIndex, int numberInGroup) => ((numberInGroup - 1) * groups.Length) + groupIndex;

    public int CountInGroup(int groupIndex)
    {
        var evenShare = count / groups.Length;
        var getsOneMore = groupIndex < count % groups.Length;
        return getsOneMore ? evenShare + 1 : evenShare;
    }

    public void ExpectFailOfAll()
    {
        for (var unit = 0; unit < count; unit++)
        {
            Deliveries.ExpectFail(unit);
        }
    }
}
