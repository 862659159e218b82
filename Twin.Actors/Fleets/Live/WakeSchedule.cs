using Twin.Actors.Circuit;

namespace Twin.Actors.Fleets.Live;

/// <summary>When each unit next needs attention. A unit has one entry at most, and a settled one has none.</summary>
internal sealed class WakeSchedule
{
    private readonly SortedSet<(long AtNs, LiveUnit Unit)> order = new(Comparer<(long AtNs, LiveUnit Unit)>.Create(
        (one, other) =>
            one.AtNs != other.AtNs ? one.AtNs.CompareTo(other.AtNs) : string.CompareOrdinal(one.Unit.Id, other.Unit.Id)));

    private readonly Dictionary<LiveUnit, long> entries = [];

    /// <summary>Kept, not looked up, since a partition asks after every message.</summary>
    public long NextNs { get; private set; } = VirtualTime.Never;

    public bool Has(LiveUnit unit) => entries.ContainsKey(unit);

    public void Set(LiveUnit unit, long atNs)
    {
        if (entries.Remove(unit, out var before))
        {
            order.Remove((before, unit));
            NextNs = before > NextNs ? NextNs : order.Count == 0 ? VirtualTime.Never : order.Min.AtNs;
        }

        if (atNs != VirtualTime.Never)
        {
            entries.Add(unit, atNs);
            order.Add((atNs, unit));
            NextNs = Math.Min(NextNs, atNs);
        }
    }

    public (long AtNs, LiveUnit Unit)? TakeDue(long nowNs)
    {
        if (NextNs > nowNs)
        {
            return null;
        }

        var due = order.Min;
        Set(due.Unit, VirtualTime.Never);
        return due;
    }
}
