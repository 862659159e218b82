using Akka.Actor;
using Akka.Cluster;
using Akka.Event;

namespace Twin.Actors.Fleets.Clustering;

/// <summary>Logs a line when a node joins the cluster, leaves it, stops answering or answers again.</summary>
internal sealed class MembershipLog : UntypedActor
{
    private readonly ILoggingAdapter log = Context.GetLogger();

    protected override void PreStart()
    {
        var cluster = Cluster.Get(Context.System);
        var seeds = string.Join(", ", cluster.Settings.SeedNodes.Select(FormatAddress));
        log.Info("Joining the cluster as {0}, through {1}", FormatAddress(cluster.SelfAddress), seeds);
        cluster.Subscribe(
            Self, ClusterEvent.InitialStateAsEvents, typeof(ClusterEvent.IMemberEvent), typeof(ClusterEvent.IReachabilityEvent));
    }

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case ClusterEvent.MemberUp up:
                log.Info("Node {0} is in the cluster", FormatAddress(up.Member.Address));
                break;

            // A node that is exiting is expected to stop answering.
            case ClusterEvent.UnreachableMember unreachable when unreachable.Member.Status != MemberStatus.Exiting:
                log.Warning("Node {0} does not answer", FormatAddress(unreachable.Member.Address));
                break;
            case ClusterEvent.ReachableMember reachable:
                log.Info("Node {0} answers again", FormatAddress(reachable.Member.Address));
                break;
            case ClusterEvent.MemberRemoved removed:
                log.Info("Node {0} is out of the cluster", FormatAddress(removed.Member.Address));
                break;
        }
    }

    private static string FormatAddress(Address node) => $"{node.Host}:{node.Port}";
}
