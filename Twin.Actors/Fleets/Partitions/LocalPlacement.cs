using Akka.Actor;

namespace Twin.Actors.Fleets.Partitions;

/// <summary>Finds the partitions on a single node, where every partition is a local actor.</summary>
/// <param name="partitions">The actors, by partition number.</param>
internal sealed class LocalPlacement(ImmutableArray<IActorRef> partitions) : IPlacement
{
    public string? Problem => null;

    public PartitionRoute RouteTo(int partition) => PartitionRoute.Local(partitions[partition]);

    public bool Hosts(int partition) => true;
}
