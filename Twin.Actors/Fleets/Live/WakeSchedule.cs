using Twin.Actors.Circuit;

namespace Twin.Actors.Fleets.Live;

/// <summary>
/// When each unit is next due, on the partition's clock (see <see cref="PartitionContext"/>). It is a priority queue with at most
/// one entry for each unit, and an entry can be moved.
/// </summary>
internal sealed class WakeSchedule
{
    private readonly SortedSet<(long DueNs, LiveUnit Unit)> soonestFirst =
        new(Comparer<(long DueNs, LiveUnit Unit)>.Create(CompareByTimeThenId));

    private readonly Dictionary<LiveUnit, long> dueNsByUnit = [];

    /// <summary>
    /// The time of the soonest entry, or <see cref="VirtualTime.Never"/>. It is cached, since a partition reads it after every
    /// message.
    /// </summary>
    public long NextDueNs { get; private set; } = VirtualTime.Never;

    public bool Contains(LiveUnit unit) => dueNsByUnit.ContainsKey(unit);

    /// <summary>Adds the unit's entry or moves it. <see cref="VirtualTime.Never"/> removes it.</summary>
    public void Set(LiveUnit unit, long dueNs)
    {
        Remove(unit);
        if (dueNs != VirtualTime.Never)
        {
            dueNsByUnit.Add(unit, dueNs);
            soonestFirst.Add((dueNs, unit));
            NextDueNs = Math.Min(NextDueNs, dueNs);
        }
    }

    public void Remove(LiveUnit unit)
    {
        var hadEntry = dueNsByUnit.Remove(unit, out var dueNs);
        if (!hadEntry)
        {
            return;
        }

        soonestFirst.Remove((dueNs, unit));
        var wasSoonest = dueNs <= NextDueNs;
        if (wasSoonest)
        {
            NextDueNs = soonestFirst.Count == 0 ? VirtualTime.Never : soonestFirst.Min.DueNs;
        }
    }

    /// <summary>Removes and returns the soonest entry. The schedule must not be empty.</summary>
    public (long DueNs, LiveUnit Unit) TakeNext()
    {
        var next = soonestFirst.Min;
        Remove(next.Unit);
        return next;
    }

    private static int CompareByTimeThenId((long DueNs, LiveUnit Unit) one, (long DueNs, LiveUnit Unit) other)
    {
        if (one.DueNs != other.DueNs)
        {
            return one.DueNs.CompareTo(other.DueNs);
        }

        return string.CompareOrdinal(one.Unit.Id, other.Unit.Id);
    }
}
