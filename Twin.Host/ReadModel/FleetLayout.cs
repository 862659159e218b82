namespace Twin.Host.ReadModel;

/// <summary>Which node answers for which partitions. None is in two shares, and that of a silent node is in none.</summary>
/// <param name="Shares">This node's comes last, so that the others are at work on a question while it answers.</param>
internal sealed record FleetLayout(ImmutableArray<NodeShare> Shares)
{
    public const string NotWholeReason = "some units are starting, or their node does not answer; try again";

    /// <summary>Whether the shares together have every unit of the fleet.</summary>
    public bool IsWhole => PartitionSet.Of(Shares.SelectMany(share => share.Whole.List())) == PartitionSet.All;
}
