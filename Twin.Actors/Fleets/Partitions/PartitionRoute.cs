using Akka.Actor;

namespace Twin.Actors.Fleets.Partitions;

/// <summary>The actor to which a partition's messages are sent: the partition itself, or the shard region.</summary>
/// <param name="AskTimeout">How long an answer may take before the message is treated as lost.</param>
internal readonly record struct PartitionRoute(IActorRef Recipient, TimeSpan AskTimeout)
{
    /// <summary>Nothing is lost within a process, so this timeout is only a last resort.</summary>
    private static readonly TimeSpan LocalAskTimeout = TimeSpan.FromMinutes(5);

    /// <summary>Cancelled when the cluster gives up the partition's node, until another has the partition.</summary>
    public CancellationToken NodeLost { get; init; }

    /// <summary>The route to a partition that runs in this process.</summary>
    public static PartitionRoute Local(IActorRef partition) => new(partition, LocalAskTimeout);
}
