namespace Twin.Host.ReadModel;

/// <summary>Merges lists that are each in order, as the nodes' answers are.</summary>
internal static class SortedLists
{
    /// <summary>Says, for each item in the order of them all, in which list it is and where.</summary>
    public static IEnumerable<(int List, int Index)> Merge<T>(IReadOnlyList<ImmutableArray<T>> lists, IComparer<T> order)
    {
        var heads = new PriorityQueue<(int List, int Index), T>(order);
        for (var list = 0; list < lists.Count; list++)
        {
            AddHead(list, index: 0);
        }

        while (heads.Count > 0)
        {
            var first = heads.Dequeue();
            yield return first;
            AddHead(first.List, first.Index + 1);
        }

        void AddHead(int list, int index)
        {
            if (index < lists[list].Length)
            {
                heads.Enqueue((list, index), lists[list][index]);
            }
        }
    }
}
