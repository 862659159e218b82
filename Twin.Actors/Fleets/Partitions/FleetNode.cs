using Akka.Actor;
using Twin.Actors.Fleets.Journal;

namespace Twin.Actors.Fleets.Partitions;

/// <summary>What every partition on a node is given.</summary>
/// <param name="File">The units of the fleet file, by partition.</param>
internal sealed record FleetNode(
    IJournal Journal, IFleetOutlet Outlet, PaceClock Clock, ILookup<int, UnitDefinition> File, TimeSpan Heartbeat, IActorRef Diagnostician)
{
    public ImmutableArray<PartitionGauge> Gauges { get; } =
        [.. Enumerable.Range(0, PartitionMessage.Partitions).Select(_ => new PartitionGauge())];
}
