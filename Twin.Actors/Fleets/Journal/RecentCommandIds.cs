namespace Twin.Actors.Fleets.Journal;

/// <summary>The ids of a partition's latest commands, as hashes, so that one that is sent again is not applied again.</summary>
internal sealed class RecentCommandIds(IReadOnlyList<long> oldestFirst)
{
    public const int Capacity = 32_768;

    private readonly HashSet<long> hashes = [.. oldestFirst];
    private readonly Queue<long> byAge = new(oldestFirst);

    /// <summary>An id counts only for one incarnation of one unit. A command with no id has no hash.</summary>
    public static long? Hash(string unit, UnitIncarnation incarnation, string? commandId) =>
        commandId is null ? null : StableHash.Compute($"{unit}/{incarnation.Number}/{commandId}");

    public bool Contains(long? hash) => hash is not null && hashes.Contains(hash.Value);

    /// <summary>Remembers a hash, and forgets the oldest if there are then too many.</summary>
    public void Add(long? hash)
    {
        if (hash is null)
        {
            return;
        }

        var isNew = hashes.Add(hash.Value);
        if (!isNew)
        {
            return;
        }

        byAge.Enqueue(hash.Value);
        if (byAge.Count > Capacity)
        {
            hashes.Remove(byAge.Dequeue());
        }
    }
}
