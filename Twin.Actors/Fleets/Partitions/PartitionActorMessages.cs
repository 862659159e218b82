using Twin.Actors.Fleets.Journal;

namespace Twin.Actors.Fleets.Partitions;

/// <summary>How an attempt to claim and load a partition ended. The partition's actor pipes this to itself.</summary>
internal abstract record LoadOutcome;

/// <summary>This node has claimed and read the partition. <paramref name="Epoch"/> is the claim's fencing token.</summary>
internal sealed record LoadSucceeded(long Epoch, StoredPartition Stored) : LoadOutcome;

/// <summary>Another node has claimed the partition since this one did.</summary>
internal sealed record LoadRefused : LoadOutcome;

/// <summary>The store could not be written or read.</summary>
/// <param name="WasStoreReached">The claim was written, so this was not an outage.</param>
internal sealed record LoadFailed(Exception Cause, bool WasStoreReached = false) : LoadOutcome;

/// <summary>How a commit ended. The actor pipes this to itself, and ignores it if the session has ended meanwhile.</summary>
/// <param name="WasStored">False with no <paramref name="Failure"/> means that another node has claimed the partition.</param>
internal sealed record CommitOutcome(PartitionSession Session, bool WasStored, Exception? Failure = null);

/// <summary>
/// A session's timer has elapsed. It needs no handler of its own, because the actor runs any due work after every message.
/// </summary>
internal sealed record SessionTimerElapsed
{
    public static SessionTimerElapsed Instance { get; } = new();
}
