using Akka.Actor;
using Twin.Actors.Circuit;
using Twin.Actors.Fleets.Journal;

namespace Twin.Actors.Fleets.Partitions;

/// <summary>
/// A partition's status on this node. The partition's actor writes it and any thread may read it, so that a health check never
/// waits in the partition's mailbox.
/// </summary>
internal sealed class PartitionStatus
{
    /// <summary>Raised when the partition's actor has stopped.</summary>
    public event Action? Stopped;

    /// <summary>Whether the partition's actor runs on this node, and has not lost its claim to another node.</summary>
    public bool IsPresent { get; set; }

    /// <summary>
    /// The partition's actor. Null if it does not run on this node, or once it has received <see cref="Drain"/>.
    /// </summary>
    public IActorRef? Actor { get; set; }

    /// <summary>Why the partition refuses requests; null when all is well.</summary>
    public string? Problem { get; set; }

    /// <summary>Why the partition keeps failing to load though the store is there; null when it does not.</summary>
    public string? LoadFailure { get; set; }

    /// <summary>How many messages the actor has handled. The <see cref="PartitionWatchdog"/> checks that it grows.</summary>
    public long MessageCount { get; set; }

    /// <summary>How many commits have been stored. Even an idle partition commits every few seconds.</summary>
    public long CommitCount { get; set; }

    /// <summary>The partition's units among the <see cref="SetAsideRows"/>. Only the actor uses it.</summary>
    public HashSet<string> SetAsideRowNames { get; } = [];

    public int UnitCount { get; set; }

    /// <summary>
    /// When the longest-waiting unit became due, on the node's clock; <see cref="VirtualTime.Never"/> if no unit is waiting.
    /// </summary>
    public long OldestDueNs { get; set; } = VirtualTime.Never;

    public EventOutbox? Outbox { get; set; }

    public void MarkStopped()
    {
        IsPresent = false;
        Actor = null;
        Problem = null;
        LoadFailure = null;
        UnitCount = 0;
        OldestDueNs = VirtualTime.Never;
        Outbox = null;
        Stopped?.Invoke();
    }
}
