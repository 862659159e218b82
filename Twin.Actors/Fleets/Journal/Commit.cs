namespace Twin.Actors.Fleets.Journal;

/// <summary>What a partition stores at one time, all or nothing.</summary>
/// <param name="Epoch">The claim under which it is written. The journal refuses it if the partition has a later one.</param>
/// <param name="Position">The partition's position after this commit, so its counts include these events and commands.</param>
internal sealed record Commit(int Partition, long Epoch, PartitionPosition Position)
{
    /// <summary>The units that have changed since the last commit.</summary>
    public IReadOnlyList<UnitRecord> Units { get; init; } = [];

    public IReadOnlyList<UnitEvent> Events { get; init; } = [];

    public IReadOnlyList<CommandRecord> Commands { get; init; } = [];

    /// <summary>Those of <see cref="Units"/> whose definition has changed, or that were removed.</summary>
    public IReadOnlyList<UnitRecord> RevisedUnits { get; init; } = [];
}
