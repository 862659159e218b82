namespace Twin.Host.ReadModel;

/// <summary>A node's answer to the <see cref="FleetCensus"/>.</summary>
/// <param name="Version">That of the node's <see cref="FleetView"/>.</param>
internal sealed record NodeCounts(long Version, ImmutableArray<PartitionCounts> Partitions);
