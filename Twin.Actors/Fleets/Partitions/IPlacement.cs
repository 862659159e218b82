namespace Twin.Actors.Fleets.Partitions;

/// <summary>Where the partitions are: all on this node, or spread over a cluster.</summary>
internal interface IPlacement
{
    /// <summary>Why this node cannot be relied on now; null when all is well.</summary>
    string? Problem { get; }

    /// <summary>Whether this node has lost its place for good, and can get another only by starting again.</summary>
    bool IsRemoved => false;

    PartitionRoute RouteTo(int partition);

    /// <summary>Whether the partition runs on this node, or has left it and not yet been seen on another.</summary>
    bool Hosts(int partition);
}
