namespace Twin.Host.ReadModel;

/// <summary>The partitions for which one node's view answers.</summary>
/// <param name="Whole">Those of which it has every unit. The others are still starting.</param>
internal sealed record NodeShare(string Node, PartitionSet Partitions, PartitionSet Whole)
{
    public const string ThisNode = "";
}
