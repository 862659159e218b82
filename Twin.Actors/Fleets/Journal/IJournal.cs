using Twin.Actors.Units;

namespace Twin.Actors.Fleets.Journal;

/// <summary>
/// Where partitions are stored. A task fails with <see cref="FleetUnavailableException"/> while the store cannot be reached.
/// </summary>
internal interface IJournal
{
    /// <summary>How many writes are waiting for the next transaction.</summary>
    int QueueLength { get; }

    /// <summary>Takes a partition from whoever had it, and gives the epoch that its commits must show from now on.</summary>
    /// <param name="held">
    /// An epoch from an earlier claim, or null. If one is given it is only renewed, and the answer is null if another node has
    /// claimed the partition since.
    /// </param>
    Task<long?> ClaimAsync(int partition, long? held);

    /// <summary>Reads a partition's position and units.</summary>
    /// <param name="commandIds">How many of the latest commands' ids to read with them.</param>
    Task<StoredPartition> LoadAsync(int partition, int commandIds);

    /// <summary>
    /// Stores all of a commit or none. False means that another node has claimed the partition, and nothing was stored.
    /// </summary>
    Task<bool> CommitAsync(Commit commit);

    /// <summary>A partition's events after a position, in the order in which they were stored.</summary>
    Task<IReadOnlyList<UnitEvent>> ReadBacklogAsync(int partition, long afterPosition, int limit);

    /// <summary>A unit's events after a <c>seq</c>, oldest first. Null when there has never been such a unit.</summary>
    Task<IReadOnlyList<UnitEvent>?> ReadEventsAsync(string unit, long afterSeq, int limit);

    /// <summary>A unit with the commands of its present <see cref="UnitIncarnation"/>, oldest first.</summary>
    Task<(UnitRecord Unit, ImmutableArray<TimedCommand> Commands)?> ReadIncarnationAsync(string unit);
}
