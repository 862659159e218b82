namespace Twin.Actors.Fleets.Journal;

/// <summary>One atomic write of a partition's changes to the journal.</summary>
/// <param name="Epoch">
/// The writer's fencing token, from <see cref="IJournal.ClaimAsync"/>. The journal refuses the commit if a higher epoch has been
/// issued since.
/// </param>
/// <param name="Position">
/// The partition's clock and counters after this commit, so they include these events and commands.
/// </param>
internal sealed record Commit(int Partition, long Epoch, PartitionPosition Position)
{
    /// <summary>The units that have changed since the last commit.</summary>
    public IReadOnlyList<UnitRecord> Units { get; init; } = [];

    public IReadOnlyList<UnitEvent> Events { get; init; } = [];

    public IReadOnlyList<CommandRecord> Commands { get; init; } = [];

    /// <summary>The subset of <see cref="Units"/> whose definition has changed, or that were removed.</summary>
    public IReadOnlyList<UnitRecord> RevisedUnits { get; init; } = [];

    /// <summary>The unreadable units that were removed. Only their metadata is written, and before <see cref="Units"/>.</summary>
    public IReadOnlyList<UnreadableUnit> RemovedUnreadableUnits { get; init; } = [];
}
