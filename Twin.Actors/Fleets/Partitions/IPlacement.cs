using Akka.Actor;

namespace Twin.Actors.Fleets.Partitions;

/// <summary>Where the partitions are: all on this node, or spread over a cluster.</summary>
internal interface IPlacement
{
    /// <summary>Why this node cannot be relied on now; null when all is well.</summary>
    string? Trouble { get; }

    Route RouteTo(int partition);

    bool Hosts(int partition);

    /// <summary>Completes once this node's partitions have stored their last and stopped.</summary>
    Task StopAsync();
}

/// <param name="Patience">How long an answer may take before the message is taken for lost.</param>
internal readonly record struct Route(IActorRef To, TimeSpan Patience)
{
    /// <summary>Nothing is lost within a process, so its patience is only a last resort.</summary>
    public static Route Direct(IActorRef partition) => new(partition, TimeSpan.FromMinutes(5));
}

internal sealed class LocalPlacement(ActorSystem system, FleetNode node) : IPlacement
{
    private readonly ImmutableArray<IActorRef> partitions =
    [
        .. Enumerable.Range(0, PartitionMessage.Partitions)
            .Select(partition => system.ActorOf(PartitionActor.Props(partition, node), $"partition-{partition}")),
    ];

    public string? Trouble => null;

    public Route RouteTo(int partition) => Route.Direct(partitions[partition]);

    public bool Hosts(int partition) => true;

    public Task StopAsync() => Task.WhenAll(partitions.Select(partition =>
    {
        partition.Tell(new Drain(), ActorRefs.NoSender);
        return partition.WatchAsync();
    }));
}
