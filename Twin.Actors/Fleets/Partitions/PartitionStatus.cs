using Akka.Actor;
using Twin.Actors.Circuit;
using Twin.Actors.Fleets.Journal;

namespace Twin.Actors.Fleets.Partitions;

/// <summary>
/// How a partition is doing on this node. Its actor writes this and any thread may read it, so that a health check never waits
/// in the partition's mailbox.
/// </summary>
internal sealed class PartitionStatus
{
    /// <summary>Raised when the partition's actor has stopped.</summary>
    public event Action? Stopped;

    /// <summary>Whether its actor runs on this node, and has not found the partition claimed by another.</summary>
    public bool IsPresent { get; set; }

    /// <summary>Its actor, until that is told to drain.</summary>
    public IActorRef? Actor { get; set; }

    /// <summary>Why it refuses requests; null when all is well.</summary>
    public string? Problem { get; set; }

    public int UnitCount { get; set; }

    /// <summary>The node's clock when its most overdue unit fell due, or never if no unit is waiting to run.</summary>
    public long OldestDueNs { get; set; } = VirtualTime.Never;

    public EventOutbox? Outbox { get; set; }

    public void MarkStopped()
    {
        IsPresent = false;
        Actor = null;
        Problem = null;
        UnitCount = 0;
        OldestDueNs = VirtualTime.Never;
        Outbox = null;
        Stopped?.Invoke();
    }
}
