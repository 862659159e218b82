using Akka.Actor;
using Akka.Cluster;
using Akka.Event;

namespace Twin.Actors.Fleets.Clustering;

/// <summary>Logs the nodes' comings and goings.</summary>
internal sealed class MembershipLog : UntypedActor
{
    private readonly ILoggingAdapter log = Context.GetLogger();

    protected override void PreStart()
    {
        var cluster = Cluster.Get(Context.System);
        var seeds = string.Join(", ", cluster.Settings.SeedNodes.Select(Name));
        log.Info("Joining the cluster as {0}, through {1}", Name(cluster.SelfAddress), seeds);
        cluster.Subscribe(
            Self, ClusterEvent.InitialStateAsEvents, typeof(ClusterEvent.IMemberEvent), typeof(ClusterEvent.IReachabilityEvent));
    }

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case ClusterEvent.MemberUp up:
                log.Info("Node {0} is in the cluster", Name(up.Member.Address));
                break;
            case ClusterEvent.UnreachableMember { Member: { Status: not MemberStatus.Exiting } silent }:
                log.Warning("Node {0} does not answer", Name(silent.Address));
                break;
            case ClusterEvent.ReachableMember back:
                log.Info("Node {0} answers again", Name(back.Member.Address));
                break;
            case ClusterEvent.MemberRemoved removed:
                log.Info("Node {0} is out of the cluster", Name(removed.Member.Address));
                break;
        }
    }

    private static string Name(Address node) => $"{node.Host}:{node.Port}";
}
