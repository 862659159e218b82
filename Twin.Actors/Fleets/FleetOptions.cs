namespace Twin.Actors.Fleets;

/// <summary>Which units a fleet has, and how it runs.</summary>
internal sealed record FleetOptions
{
    /// <summary>The units of the fleet file.</summary>
    public ImmutableArray<UnitDefinition> Units { get; init; } = [];

    /// <summary>A node that runs this many units adds no more.</summary>
    public int MaxUnits { get; init; } = int.MaxValue;

    /// <summary>How often a unit's state is published though nothing has changed.</summary>
    public TimeSpan Heartbeat { get; init; } = TimeSpan.FromSeconds(60);

    /// <summary>Null on a single node.</summary>
    public ClusterNodeOptions? Cluster { get; init; }
}
