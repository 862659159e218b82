namespace Twin.Actors.Fleets.Journal;

/// <summary>A partition as it is loaded from the journal.</summary>
/// <param name="CommandIdHashes">The hashes of the latest commands' ids, oldest first.</param>
internal sealed record StoredPartition(
    PartitionPosition Position, IReadOnlyList<UnitRecord> Units, IReadOnlyList<long> CommandIdHashes)
{
    /// <summary>The units that are not among <see cref="Units"/>, because their rows cannot be read.</summary>
    public IReadOnlyList<UnreadableUnit> UnreadableUnits { get; init; } = [];

    /// <summary>The fleet file's entries that are known to be as they were when it was last read.</summary>
    public IReadOnlySet<string> UnchangedEntryIds { get; init; } = ImmutableHashSet<string>.Empty;
}
