using Akka.Actor;
using Twin.Actors.Circuit;
using Twin.Actors.Fleets.Journal;

namespace Twin.Actors.Fleets.Partitions;

/// <summary>
/// How a partition is doing on this node. It writes this itself, so that a health check never waits in its mailbox.
/// </summary>
internal sealed class PartitionStatus
{
    /// <summary>Raised when the partition's actor has stopped.</summary>
    public event Action? Left;

    public bool Present { get; set; }

    /// <summary>Its actor, until that is told to drain.</summary>
    public IActorRef? Actor { get; set; }

    public string? Trouble { get; set; }

    public int Units { get; set; }

    /// <summary>The node's clock when its latest unit was due.</summary>
    public long OldestDueNs { get; set; } = VirtualTime.Never;

    public EventOutbox? Outbox { get; set; }

    public void Leave()
    {
        (Present, Actor, Trouble, Units, OldestDueNs, Outbox) = (false, null, null, 0, VirtualTime.Never, null);
        Left?.Invoke();
    }
}
