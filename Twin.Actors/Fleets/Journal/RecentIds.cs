namespace Twin.Actors.Fleets.Journal;

/// <summary>The ids of a partition's latest commands, as hashes, so that one sent again is not applied again.</summary>
internal sealed class RecentIds(IReadOnlyList<long> oldestFirst)
{
    public const int Capacity = 32_768;

    private readonly HashSet<long> known = [.. oldestFirst];
    private readonly Queue<long> order = new(oldestFirst);

    public static long? Hash(string unit, UnitIncarnation life, string? id) =>
        id is null ? null : DefinitionRecord.Hash($"{unit}/{life.Number}/{id}");

    public bool Contains(long? hash) => hash is { } value && known.Contains(value);

    public void Add(long? hash)
    {
        if (hash is { } value && known.Add(value))
        {
            order.Enqueue(value);
            if (order.Count > Capacity)
            {
                known.Remove(order.Dequeue());
            }
        }
    }
}
