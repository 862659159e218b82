using Akka.Actor;
using Akka.Cluster;
using Akka.Cluster.Sharding;
using Twin.Actors.Fleets.Partitions;

namespace Twin.Actors.Fleets.Clustering;

/// <summary>Partitions as the entities of a sharded cluster, each in a shard of its own.</summary>
internal sealed class ClusterPlacement : IPlacement
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private readonly ActorSystem system;
    private readonly FleetNode node;
    private readonly IActorRef region;
    private readonly bool[] handingOver = new bool[PartitionMessage.Partitions];
    private volatile bool leaving;

    public ClusterPlacement(ActorSystem system, FleetNode node)
    {
        (this.system, this.node) = (system, node);
        system.ActorOf(Props.Create<MembershipLog>(), "membership");
        var (sharding, settings) = (ClusterSharding.Get(system), ClusterShardingSettings.Create(system));
        region = sharding.Start(
            "partitions", id => PartitionActor.Props(int.Parse(id), node), settings, new MessageExtractor(),
            sharding.DefaultShardAllocationStrategy(settings), new Drain());
        foreach (var (partition, gauge) in node.Gauges.Index())
        {
            gauge.Left += () => _ = HandOverAsync(partition);
        }
    }

    public string? Trouble => Cluster.Get(system) switch
    {
        { IsTerminated: true } => "the cluster has removed this node",
        { SelfMember.Status: not MemberStatus.Up } => "this node is not a member of the cluster yet; check --join",
        _ => null,
    };

    /// <summary>One that is here is reached directly, because the region drops what it holds when a hand-over begins.</summary>
    public Route RouteTo(int partition) =>
        node.Gauges[partition].Actor is { } here ? Route.Direct(here) : new Route(region, Patience);

    public bool Hosts(int partition) => node.Gauges[partition].Present || handingOver[partition];

    public async Task StopAsync()
    {
        leaving = true;
        var shutdown = CoordinatedShutdown.Get(system);
        if (shutdown.ShutdownReason is CoordinatedShutdown.ClusterDowningReason)
        {
            throw new IOException("the cluster lost touch with this node and removed it; start it again to rejoin");
        }

        await shutdown.Run(CoordinatedShutdown.ClusterLeavingReason.Instance);
    }

    /// <summary>
    /// Until the partition answers from its new node, this one goes on taking its commands, so that none falls between.
    /// </summary>
    private async Task HandOverAsync(int partition)
    {
        handingOver[partition] = !leaving;
        if (!leaving)
        {
            await Task.WhenAny(region.Ask(new Locate(partition), Patience));
            handingOver[partition] = false;
        }
    }

    private sealed class MessageExtractor : IMessageExtractor
    {
        public string? EntityId(object message) => (message as PartitionMessage)?.Partition().ToString();

        public object EntityMessage(object message) => message;

        public string? ShardId(object message) => EntityId(message);

        public string ShardId(string entityId, object? messageHint = null) => entityId;
    }
}
