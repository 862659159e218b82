using Twin.Actors.Units;

namespace Twin.Actors.Fleets.Journal;

/// <summary>
/// Where partitions are stored. A task fails with <see cref="FleetUnavailableException"/> while the store cannot be reached.
/// A row that cannot be read is left out, and added to the <see cref="SetAsideRows"/>.
/// </summary>
internal interface IJournal
{
    /// <summary>How many writes are waiting for the next transaction.</summary>
    int QueueLength { get; }

    /// <summary>
    /// Makes this node the partition's owner, and returns the claim's epoch. The epoch is a fencing token: it rises with each new
    /// claim, and every commit must carry the latest.
    /// </summary>
    /// <param name="heldEpoch">
    /// Null makes a new claim. Otherwise, the epoch of this node's earlier claim, which is only confirmed: the result is the same
    /// epoch, or null if another node has claimed the partition since.
    /// </param>
    Task<long?> ClaimAsync(int partition, long? heldEpoch);

    /// <summary>Reads a partition's clock, counters and units.</summary>
    /// <param name="maxCommandIds">How many of the latest command ids to read, for <see cref="RecentCommandIds"/>.</param>
    Task<StoredPartition> LoadAsync(int partition, int maxCommandIds);

    /// <summary>
    /// Stores all of a commit or none. False means that another node has claimed the partition, and nothing was stored.
    /// </summary>
    Task<bool> CommitAsync(Commit commit);

    /// <summary>
    /// A partition's events after a position (an event's number within its partition), in the order stored. Null if there is
    /// none.
    /// </summary>
    Task<BacklogPage?> ReadBacklogAsync(int partition, long afterPosition, int limit);

    /// <summary>
    /// A unit's events after a <c>seq</c> (an event's number within its unit), oldest first. Null when there has never been such
    /// a unit.
    /// </summary>
    Task<IReadOnlyList<UnitEvent>?> ReadEventsAsync(string unit, long afterSeq, int limit);

    /// <summary>A stepped unit's reply to the command with this hash of its id; null if it is no longer kept.</summary>
    Task<CommandReply?> ReadReplyAsync(string unit, long idHash);

    /// <summary>
    /// A unit with the commands of its present <see cref="UnitIncarnation"/>, oldest first. Null if any of them cannot be read.
    /// </summary>
    Task<(UnitRecord Unit, ImmutableArray<TimedCommand> Commands)?> ReadIncarnationAsync(string unit);
}
