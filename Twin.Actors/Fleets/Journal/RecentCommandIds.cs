namespace Twin.Actors.Fleets.Journal;

/// <summary>
/// Hashes of the ids of a partition's latest commands, so that a command that is sent twice is applied only once.
/// </summary>
internal sealed class RecentCommandIds(IReadOnlyList<long> oldestFirst)
{
    /// <summary>
    /// Assumed. A client resends within seconds or minutes, so its id only has to outlast the partition's other commands of that
    /// time. This gives about two million ids over the 64 partitions, for about 1 MB of memory in each.
    /// </summary>
    public const int Capacity = 32_768;

    private readonly HashSet<long> hashes = [.. oldestFirst];
    private readonly Queue<long> byAge = new(oldestFirst);

    /// <summary>
    /// An id is unique only within one <see cref="UnitIncarnation"/> of one unit, so a unit on new hardware accepts it again. A
    /// command with no id has no hash.
    /// </summary>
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
