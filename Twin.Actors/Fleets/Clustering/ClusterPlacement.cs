using Akka.Actor;
using Akka.Cluster;
using Twin.Actors.Fleets.Partitions;

namespace Twin.Actors.Fleets.Clustering;

/// <summary>Finds the partitions in a cluster. Those on other nodes are reached through the shard region.</summary>
internal sealed class ClusterPlacement : IPlacement
{
    private static readonly TimeSpan RegionAskTimeout = TimeSpan.FromSeconds(10);

    private readonly Cluster cluster;
    private readonly CoordinatedShutdown shutdown;
    private readonly FleetNode node;
    private readonly IActorRef region;

    /// <summary>
    /// Indexed by partition. True while the partition has stopped here and has not yet answered from another node.
    /// </summary>
    private readonly bool[] isHandingOver = new bool[PartitionMessage.PartitionCount];

    /// <summary>Indexed by partition, and kept by the <see cref="PartitionTracker"/>.</summary>
    private readonly CancellationTokenSource[] losses =
        [.. PartitionMessage.AllPartitions.Select(_ => new CancellationTokenSource())];

    public ClusterPlacement(ActorSystem system, FleetNode node, IActorRef region)
    {
        cluster = Cluster.Get(system);
        shutdown = CoordinatedShutdown.Get(system);
        this.node = node;
        this.region = region;
        system.ActorOf(Props.Create(() => new PartitionTracker(region, losses)), "tracker");
        foreach (var (partition, status) in node.Statuses.Index())
        {
            status.Stopped += () => _ = HandOverAsync(partition);
        }
    }

    public string? Problem
    {
        get
        {
            if (cluster.IsTerminated)
            {
                return "the cluster has removed this node";
            }

            var isMember = cluster.SelfMember.Status == MemberStatus.Up;
            return isMember ? null : "this node is not a member of the cluster yet; check --join";
        }
    }

    public bool IsRemoved => cluster.IsTerminated && !IsHostStopping;

    /// <summary>Akka.Hosting gives this reason when the host is stopped.</summary>
    private bool IsHostStopping => shutdown.ShutdownReason is CoordinatedShutdown.ClrExitReason;

    public PartitionRoute RouteTo(int partition)
    {
        // A partition on this node is reached directly, because the region drops its buffered messages when a hand-over begins.
        if (node.Statuses[partition].Actor is { } localActor)
        {
            return PartitionRoute.Local(localActor);
        }

        return new PartitionRoute(region, RegionAskTimeout) { NodeLost = Volatile.Read(ref losses[partition]).Token };
    }

    public bool Hosts(int partition) => node.Statuses[partition].IsPresent || isHandingOver[partition];

    /// <summary>Until the partition answers from its new node, this node still counts as its host.</summary>
    private async Task HandOverAsync(int partition)
    {
        if (!IsHostStopping)
        {
            isHandingOver[partition] = true;

            // WhenAny does not throw, so the hand-over also ends if the answer times out.
            var answer = await Task.WhenAny(region.Ask(new LocatePartition(partition), RegionAskTimeout));
            if (answer.Exception is { } failure)
            {
                node.Errors.Report(ErrorPlace.Partitions,
                    "A partition has left, and no node has taken it yet", failure.InnerException);
            }
        }

        isHandingOver[partition] = false;
    }
}
