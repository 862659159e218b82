using Twin.Actors.Fleets.Journal;

namespace Twin.Actors.Fleets.Partitions;

/// <summary>What every partition on a node is given.</summary>
internal sealed record FleetNode(
    FleetOptions Options, IJournal Journal, IFleetPublisher Outlet, MonotonicClock Clock)
{
    /// <summary>The units of the fleet file, by partition.</summary>
    public ILookup<int, UnitDefinition> File { get; } = Options.Units.ToLookup(unit => PartitionMessage.PartitionOf(unit.Id));

    public int Units => Gauges.Sum(gauge => gauge.Units);

    public ImmutableArray<PartitionStatus> Gauges { get; } =
        [.. Enumerable.Range(0, PartitionMessage.Partitions).Select(_ => new PartitionStatus())];
}
