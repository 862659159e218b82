using Twin.Actors.Units;

namespace Twin.Actors.Fleets.Journal;

/// <summary>
/// Where partitions are stored. A task fails with <see cref="FleetUnavailableException"/> while the store is away.
/// </summary>
internal interface IJournal
{
    /// <summary>How many writes are waiting for the next commit.</summary>
    int Queue { get; }

    /// <summary>Takes a partition from whoever had it, and gives the epoch that its commits must show from now on.</summary>
    /// <param name="held">
    /// Takes nothing, but renews this epoch; the answer is null if the partition has been claimed since.
    /// </param>
    Task<long?> ClaimAsync(int partition, long? held);

    Task<StoredPartition> LoadAsync(int partition, int commandIds);

    /// <summary>
    /// Stores all of it or none. False means that the partition has been claimed since, and nothing was stored.
    /// </summary>
    Task<bool> CommitAsync(Commit commit);

    /// <summary>A partition's events after a position, in the order in which they were stored.</summary>
    Task<IReadOnlyList<UnitEvent>> BacklogAsync(int partition, long afterPosition, int limit);

    /// <summary>Null when there has never been such a unit.</summary>
    Task<IReadOnlyList<UnitEvent>?> EventsAsync(string unit, long afterSeq, int limit);

    /// <summary>A unit with the commands of its present life, oldest first.</summary>
    Task<(UnitRecord Unit, ImmutableArray<TimedCommand> Commands)?> LifeAsync(string unit);
}

/// <summary>How far a partition has got.</summary>
/// <param name="ClockNs">Its own clock, which its units' origins refer to.</param>
/// <param name="At">The wall time at that moment.</param>
/// <param name="Head">How many events it has stored. Each has its position in this count.</param>
/// <param name="Published">The position up to which the broker has them.</param>
/// <param name="Commands">How many commands it has stored.</param>
internal sealed record PartitionPosition(long ClockNs, DateTime At, long Head, long Published, long Commands);

/// <param name="CommandIds">The hashes of the latest commands' ids, oldest first.</param>
internal sealed record StoredPartition(PartitionPosition Bookmark, IReadOnlyList<UnitRecord> Units, IReadOnlyList<long> CommandIds);

/// <param name="Life">The number of the unit's life.</param>
internal sealed record CommandRecord(string Unit, long Life, long AtNs, UnitCommand Command, long? IdHash);

/// <param name="Bookmark">As it is once this is stored, so the events and commands are the last of its counts.</param>
internal sealed record Commit(int Partition, long Epoch, PartitionPosition Bookmark)
{
    public IReadOnlyList<UnitRecord> Units { get; init; } = [];

    public IReadOnlyList<UnitEvent> Events { get; init; } = [];

    public IReadOnlyList<CommandRecord> Commands { get; init; } = [];

    /// <summary>Those of <see cref="Units"/> whose definition has changed, or that were removed.</summary>
    public IReadOnlyList<UnitRecord> Revised { get; init; } = [];
}
