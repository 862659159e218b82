using Akka.Actor;
using Akka.Cluster;

namespace Twin.Actors.Fleets.Clustering;

/// <summary>
/// Follows which node each partition is on. What was sent to a node that the cluster then gives up will never be answered, so
/// this ends those waits at once. It then asks for the node's partitions until they answer, which also starts them elsewhere.
/// </summary>
/// <param name="losses">By partition. Each is cancelled while its partition is lost, and replaced when it is found.</param>
internal sealed class PartitionTracker(IActorRef region, CancellationTokenSource[] losses) : UntypedActor, IWithTimers
{
    /// <summary>A partition that is not lost is asked only at every so many ticks.</summary>
    private const int TicksPerRound = 10;

    /// <summary>
    /// The coordinator must hear of a removal before it is asked. Otherwise it names the dead node again, and the region believes
    /// that until Akka's remote watcher gives up, after more than 10 s.
    /// </summary>
    private const int TicksForGossip = 5;

    private static readonly TimeSpan TickPeriod = TimeSpan.FromMilliseconds(100);

    /// <summary>Where each partition last answered from.</summary>
    private readonly Address?[] nodes = new Address?[PartitionMessage.PartitionCount];
    private long tickCount;

    /// <summary>Lost partitions are not asked for before this tick.</summary>
    private long quietUntilTick;

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart()
    {
        Cluster.Get(Context.System).Subscribe(Self, typeof(ClusterEvent.MemberDowned), typeof(ClusterEvent.MemberRemoved));
        Timers.StartPeriodicTimer(nameof(TrackerTick), new TrackerTick(), TickPeriod);
    }

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case TrackerTick:
                Locate();
                break;

            // A partition's actor is named by its number.
            case FleetResult when int.TryParse(Sender.Path.Name, out var partition):
                RecordFound(partition, Sender.Path.Address);
                break;
            case ClusterEvent.MemberDowned downed:
                RecordLoss(downed.Member.Address);
                break;

            // The news that a node is down may come together with its removal.
            case ClusterEvent.MemberRemoved { PreviousStatus: not MemberStatus.Exiting } removed:
                RecordLoss(removed.Member.Address);
                break;
        }
    }

    private void Locate()
    {
        tickCount++;
        foreach (var partition in PartitionMessage.AllPartitions)
        {
            var isLost = losses[partition].IsCancellationRequested;
            if (isLost ? tickCount >= quietUntilTick : tickCount % TicksPerRound == 0)
            {
                region.Tell(new LocatePartition(partition));
            }
        }
    }

    private void RecordFound(int partition, Address node)
    {
        nodes[partition] = node;
        if (losses[partition].IsCancellationRequested)
        {
            Volatile.Write(ref losses[partition], new CancellationTokenSource());
        }
    }

    private void RecordLoss(Address node)
    {
        quietUntilTick = tickCount + TicksForGossip;
        foreach (var partition in PartitionMessage.AllPartitions.Where(partition => nodes[partition] == node))
        {
            // The many callers that this wakes must not run on the actor's thread.
            _ = losses[partition].CancelAsync();
        }
    }

    /// <summary>It is time to ask.</summary>
    private sealed record TrackerTick;
}
