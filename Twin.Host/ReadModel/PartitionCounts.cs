namespace Twin.Host.ReadModel;

/// <summary>How many units of one partition a node's view has. The counts are indexed by the enums' values.</summary>
/// <param name="Epoch">That of the claim under which the view got all of the partition's units; 0 while it lacks some.</param>
internal sealed record PartitionCounts(int Partition, long Epoch, ImmutableArray<int> ByHealth, ImmutableArray<int> ByProtection);
