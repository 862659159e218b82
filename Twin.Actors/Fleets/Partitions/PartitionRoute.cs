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

    private bool IsLocal { get; init; }

    /// <summary>The route to a partition that runs in this process.</summary>
    public static PartitionRoute Local(IActorRef partition) => new(partition, LocalAskTimeout) { IsLocal = true };

    /// <summary>Sends a message, and gives its answer. It fails with a timeout, or is cancelled if the node is lost.</summary>
    public Task<object> AskAsync(PartitionMessage message) =>
        IsLocal ? LocalAsk.SendAsync(Recipient, message, AskTimeout) : Recipient.Ask<object>(message, AskTimeout, NodeLost);
}
