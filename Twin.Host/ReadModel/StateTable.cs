namespace Twin.Host.ReadModel;

/// <summary>
/// One state for each unit, by id and in natural order. Ids are put in order only when the states are listed, so that a
/// fleet's start sorts once. Listing copies nothing and takes no lock, since a fleet may have a million states. Thread-safe.
/// </summary>
internal sealed class StateTable
{
    private static readonly Comparer<KeptState> ById =
        Comparer<KeptState>.Create((one, other) => NaturalOrder.Instance.Compare(one.Outline.Unit, other.Outline.Unit));

    /// <summary>Guards the three fields below.</summary>
    private readonly Lock gate = new();
    private readonly Dictionary<string, KeptState> rowsByUnit = [];
    private List<KeptState> unsortedRows = [];
    private int removedCount;

    /// <summary>Held while <see cref="sortedRows"/> is replaced, which may take a second and must not hold up a writer.</summary>
    private readonly Lock sorting = new();
    private KeptState[] sortedRows = [];

    public int Count => rowsByUnit.Count;

    public KeptState? Find(string unit)
    {
        lock (gate)
        {
            return rowsByUnit.GetValueOrDefault(unit);
        }
    }

    /// <summary>Adds a unit that the table does not have.</summary>
    public KeptState Add(string unit, UnitState state)
    {
        var row = new KeptState(unit, state);
        lock (gate)
        {
            rowsByUnit.Add(unit, row);
            unsortedRows.Add(row);
        }

        return row;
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

            row.IsRemoved = true;
            removedCount++;

            // If nobody lists the states, units that come and go must not pile up.
            if (removedCount > rowsByUnit.Count)
            {
                unsortedRows.RemoveAll(unsorted => unsorted.IsRemoved);
                removedCount = 1;
            }
        }
    }

    /// <summary>The states in natural order of id.</summary>
    public IEnumerable<KeptState> List() => SortRows().Where(row => !row.IsRemoved);

    /// <summary>Puts each of a few sorted rows in its place among many, and leaves out the rows of removed units.</summary>
    private static KeptState[] Merge(KeptState[] many, List<KeptState> few)
    {
        var merged = new List<KeptState>(many.Length + few.Count);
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
        merged.RemoveAll(row => row.IsRemoved);
        return [.. merged];
    }

    private KeptState[] SortRows()
    {
        lock (sorting)
        {
            List<KeptState> added;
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
}
