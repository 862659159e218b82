using System.Runtime.InteropServices;

namespace Twin.Host.ReadModel;

/// <summary>
/// One state for each unit, by id and in natural order. Ids are put in order only when the states are listed, so that a
/// fleet's start sorts once. Listing copies nothing and takes no lock, since a fleet may have a million states. Thread-safe.
/// </summary>
internal sealed class StateTable
{
    private static readonly Comparer<Row> ById =
        Comparer<Row>.Create((one, other) => NaturalOrder.Instance.Compare(one.Unit, other.Unit));

    /// <summary>Guards the three fields below.</summary>
    private readonly Lock gate = new();
    private readonly Dictionary<string, Row> rowsByUnit = [];
    private List<Row> unsortedRows = [];
    private int removedCount;

    /// <summary>Held while <see cref="sortedRows"/> is replaced, which may take a second and must not hold up a writer.</summary>
    private readonly Lock sorting = new();
    private Row[] sortedRows = [];

    public int Count => rowsByUnit.Count;

    public UnitState? Find(string unit)
    {
        lock (gate)
        {
            return rowsByUnit.GetValueOrDefault(unit)?.State;
        }
    }

    public void Set(string unit, UnitState state)
    {
        lock (gate)
        {
            ref var row = ref CollectionsMarshal.GetValueRefOrAddDefault(rowsByUnit, unit, out _);
            if (row is null)
            {
                row = new Row(unit);
                unsortedRows.Add(row);
            }

            row.State = state;
        }
    }

    public void Remove(string unit)
    {
        lock (gate)
        {
            rowsByUnit.Remove(unit, out var row);
            if (row is null)
            {
                return;
            }

            row.State = null;
            removedCount++;

            // If nobody lists the states, units that come and go must not pile up.
            if (removedCount > rowsByUnit.Count)
            {
                unsortedRows.RemoveAll(unsorted => unsorted.State is null);
                removedCount = 1;
            }
        }
    }

    /// <summary>The states in natural order of id. Each is the unit's newest at the moment that it is reached.</summary>
    public IEnumerable<UnitState> List()
    {
        foreach (var row in SortRows())
        {
            if (row.State is { } state)
            {
                yield return state;
            }
        }
    }

    /// <summary>Puts each of a few sorted rows in its place among many, and leaves out the rows of removed units.</summary>
    private static Row[] Merge(Row[] many, List<Row> few)
    {
        var merged = new List<Row>(many.Length + few.Count);
        var taken = 0;
        foreach (var row in few)
        {
            var found = Array.BinarySearch(many, taken, many.Length - taken, row, ById);
            var place = found < 0 ? ~found : found;
            merged.AddRange(many.AsSpan(taken..place));
            merged.Add(row);
            taken = place;
        }

        merged.AddRange(many.AsSpan(taken));
        merged.RemoveAll(row => row.State is null);
        return [.. merged];
    }

    private Row[] SortRows()
    {
        lock (sorting)
        {
            List<Row> added;
            lock (gate)
            {
                if (unsortedRows.Count == 0 && removedCount == 0)
                {
                    return sortedRows;
                }

                added = unsortedRows;
                unsortedRows = [];
                removedCount = 0;
            }

            added.Sort(ById);
            sortedRows = Merge(sortedRows, added);
            return sortedRows;
        }
    }

    /// <summary>A unit's place in the table.</summary>
    private sealed class Row(string unit)
    {
        public string Unit => unit;

        /// <summary>Null once the unit is removed. If it comes back, it gets a new row.</summary>
        public UnitState? State { get; set; }
    }
}
