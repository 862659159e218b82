using Twin.Actors.Fleets.Journal;

namespace Twin.Actors.Fleets.Partitions;

/// <summary>How an attempt to claim and load a partition ended. Its actor pipes this to itself.</summary>
internal abstract record LoadOutcome;

/// <summary>The partition is this node's under the epoch, and has been read.</summary>
internal sealed record LoadSucceeded(long Epoch, StoredPartition Stored) : LoadOutcome;

/// <summary>Another node has claimed the partition since this one did.</summary>
internal sealed record LoadRefused : LoadOutcome;

/// <summary>The store could not be written or read.</summary>
internal sealed record LoadFailed(Exception Cause) : LoadOutcome;

/// <summary>How a commit ended. The actor pipes this to itself, and ignores it if the session has ended meanwhile.</summary>
/// <param name="WasStored">False with no <paramref name="Failure"/> means that another node has claimed the partition.</param>
internal sealed record CommitOutcome(PartitionSession Session, bool WasStored, Exception? Failure = null);

/// <summary>A session's timer has elapsed. It only has to arrive: the actor runs what is due after every message.</summary>
internal sealed record SessionTimerElapsed
{
    public static SessionTimerElapsed Instance { get; } = new();
}
