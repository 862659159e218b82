namespace Twin.Actors.Fleets;

/// <summary>Which units a fleet has, and how it runs.</summary>
internal sealed record FleetOptions
{
    /// <summary>The units of the fleet file.</summary>
    public ImmutableArray<UnitDefinition> Units
    {
        get;
        init
        {
            field = value;
            UnitsByPartition = GroupByPartition(value);
        }
    } = [];

    public ILookup<int, UnitDefinition> UnitsByPartition { get; private init; } = GroupByPartition([]);

    /// <summary>The most units that one node runs. Past it, a request to add a unit is refused.</summary>
    public int MaxUnits { get; init; } = int.MaxValue;

    /// <summary>How often a unit's state is published even if nothing has changed.</summary>
    public TimeSpan Heartbeat { get; init; } = TimeSpan.FromSeconds(60);

    /// <summary>Null on a single node.</summary>
    public ClusterNodeOptions? Cluster { get; init; }

    private static ILookup<int, UnitDefinition> GroupByPartition(ImmutableArray<UnitDefinition> units) =>
        units.ToLookup(unit => PartitionMessage.ComputePartition(unit.Id));
}
