using Akka.Actor;
using Twin.Actors.Circuit;

namespace Twin.Actors.Fleets.Journal;

/// <summary>
/// Collects a partition's changes until they are stored. One commit is in flight while the next batch fills. A unit's answers,
/// states and events are sent only after the changes that caused them are stored.
/// </summary>
/// <param name="epoch">The fencing token of this node's claim on the partition. Every commit carries it.</param>
internal sealed class CommitBuffer(
    int partition, long epoch, PartitionPosition position, EventOutbox outbox, IFleetPublisher publisher, MonotonicClock clock)
{
    private const int FullAtUnits = 256;
    private const int FullAtEvents = 4 * FullAtUnits;

    // The partitions' commits share one transaction, which is 64 times as large.
    private const int SmallUpToUnits = 4;
    private const int SmallUpToEvents = 32;

    /// <summary>A partition that has made no commit for this long makes an empty one at its next tick.</summary>
    private const long IdleCommitAfterNs = 1500 * VirtualTime.Millisecond;

    /// <summary>
    /// After this long without a successful commit, the node may have been frozen and lost the partition. Answers and states then
    /// wait for a commit, which proves that the claim still holds.
    /// </summary>
    private const long ClaimTrustedForNs = 4 * VirtualTime.Second;

    private readonly HashSet<string> revisedLaterIds = [];

    private CommitBatch next = new();
    private CommitBatch? inFlight;

    /// <summary>The node's clock when the latest commit began.</summary>
    private long lastBegunNs = clock.NowNs;

    /// <summary>The node's clock when the latest successful commit began. The claim is known to have held until then.</summary>
    private long claimProvenNs = clock.NowNs;

    /// <summary>Whether everything is stored.</summary>
    public bool IsIdle => inFlight is null && !next.NeedsCommit;

    /// <summary>Whether the journal is so far behind that no more work should be started.</summary>
    public bool IsFull => next.Units.Count >= FullAtUnits || next.Events.Count >= FullAtEvents;

    /// <summary>Whether the next commit is still so small that an urgent event in it would not wait long.</summary>
    public bool IsSmall => next.Units.Count < SmallUpToUnits && next.Events.Count < SmallUpToEvents;

    /// <summary>Whether the next commit has anything but background work.</summary>
    public bool IsUrgent => next.IsUrgent;

    public int UncommittedUnitCount => next.Units.Count;

    /// <summary>Adds the unit's metadata and snapshot to the next commit.</summary>
    /// <param name="canWait">The change is background work.</param>
    public void AddUnit(string id, IJournaledUnit unit, bool canWait = false)
    {
        next.Units[id] = unit;
        next.RequestCommit(canWait);
        var wasRevised = revisedLaterIds.Remove(id);
        if (wasRevised)
        {
            next.RevisedIds.Add(id);
        }
    }

    /// <summary>Has the unit's definition stored too, when the unit is next added to a commit.</summary>
    public void ReviseWithNextChange(string id) => revisedLaterIds.Add(id);

    /// <summary>Adds the unit's definition to the next commit too, because the unit was added, redefined or removed.</summary>
    public void AddRevisedUnit(string id, IJournaledUnit unit)
    {
        AddUnit(id, unit);
        next.RevisedIds.Add(id);
    }

    public void AddRemovedUnreadableUnit(UnreadableUnit unit)
    {
        next.RemovedUnreadableUnits.Add(unit);
        next.RequestCommit();
    }

    public void AddEvent(UnitEvent unitEvent) => next.Events.Add(InboxCommandIds.Hide(unitEvent));

    public void AddCommand(CommandRecord command) => next.Commands.Add(InboxCommandIds.Hide(command));

    /// <summary>Makes an idle partition commit anyway. That stores its clock, and shows whether it can still write.</summary>
    public void RequestCommitIfQuiet()
    {
        if (clock.NowNs - lastBegunNs >= IdleCommitAfterNs)
        {
            next.RequestCommit();
        }
    }

    /// <summary>Publishes a unit's state, as soon as the unit's changes are stored.</summary>
    public void PublishState(string id, UnitState state) => PublishWhenStored(id, state);

    /// <summary>Clears a unit's retained state, as soon as its removal is stored.</summary>
    public void PublishRemoval(string id) => PublishWhenStored(id, state: null);

    /// <summary>Sends an answer about a unit, as soon as the unit's changes are stored.</summary>
    /// <param name="canWait">It is one of the many answers to a fleet command.</param>
    public void Answer(string id, IActorRef sender, object answer, bool canWait = false)
    {
        var batch = ChooseBatchToWaitFor(id);
        if (batch is null)
        {
            sender.Tell(answer);
        }
        else
        {
            batch.RequestCommit(canWait);
            batch.HeldAnswers.Add((sender, answer));
        }
    }

    /// <summary>Sends an answer once all the partition's changes so far are stored.</summary>
    public void AnswerAfterNextCommit(IActorRef sender, object answer)
    {
        next.RequestCommit();
        next.HeldAnswers.Add((sender, answer));
    }

    /// <summary>Call when every unit has started. The publisher is told after their first states.</summary>
    public void MarkStarted()
    {
        next.RequestCommit();
        next.EndsStart = true;
    }

    /// <summary>Closes the next batch and returns its commit. Null if none is needed, or if one is still in flight.</summary>
    public Commit? BeginCommit(long partitionNs)
    {
        if (inFlight is not null || !next.NeedsCommit)
        {
            return null;
        }

        var batch = next;
        inFlight = batch;
        next = new CommitBatch();
        lastBegunNs = clock.NowNs;
        position = position with
        {
            EventCount = position.EventCount + batch.Events.Count,
            CommandCount = position.CommandCount + batch.Commands.Count,
        };

        var records = batch.Units.Values.Select(unit => unit.ToRecord()).ToList();
        return CreateEmptyCommit(partitionNs) with
        {
            Units = records,
            Events = batch.Events,
            Commands = batch.Commands,
            RemovedUnreadableUnits = batch.RemovedUnreadableUnits,
            RevisedUnits = batch.RevisedIds.Count == 0 ? [] : SelectRecords(records, batch.RevisedIds),
        };
    }

    /// <summary>A commit that stores only the partition's clock and counters.</summary>
    public Commit CreateEmptyCommit(long partitionNs) =>
        new(partition,
            epoch,
            position with { ClockNs = partitionNs, StoredAt = clock.UtcNow, PublishedCount = outbox.Published });

    /// <summary>Call when the commit in flight is stored. Sends the events, states and answers that waited for it.</summary>
    public void ConfirmCommit()
    {
        var stored = inFlight ?? throw new InvalidOperationException("No commit is under way.");
        inFlight = null;
        claimProvenNs = lastBegunNs;
        if (stored.Events.Count > 0)
        {
            outbox.Add(stored.Events, position.EventCount);
        }

        foreach (var (id, state) in stored.HeldStates)
        {
            PublishNow(id, state);
        }

        if (stored.EndsStart)
        {
            publisher.MarkStarted(partition, epoch);
        }

        stored.SendHeldAnswers();
    }

    /// <summary>Call when nothing more will be stored. Sends this failure in place of every answer that is held back.</summary>
    public void FailHeldAnswers(FleetResult failure)
    {
        inFlight?.FailHeldAnswers(failure);
        next.FailHeldAnswers(failure);
    }

    private static List<UnitRecord> SelectRecords(List<UnitRecord> records, HashSet<string> ids) =>
        records.FindAll(record => ids.Contains(record.Definition.Id));

    /// <summary>
    /// The batch that must be stored before anything about the unit goes out, or null if there is none. If that is the next
    /// batch, this also makes sure that it will be committed.
    /// </summary>
    private CommitBatch? ChooseBatchToWaitFor(string id)
    {
        if (IsClaimInDoubt())
        {
            next.RequestCommit();
            return next;
        }

        if (next.Involves(id))
        {
            return next;
        }

        if (inFlight is not null && inFlight.Involves(id))
        {
            return inFlight;
        }

        return null;
    }

    private bool IsClaimInDoubt() => clock.NowNs - claimProvenNs > ClaimTrustedForNs;

    /// <param name="state">Null for a unit that was removed.</param>
    private void PublishWhenStored(string id, UnitState? state)
    {
        var batch = ChooseBatchToWaitFor(id);
        if (batch is null)
        {
            PublishNow(id, state);
        }
        else
        {
            batch.HeldStates[id] = state;
        }
    }

    private void PublishNow(string id, UnitState? state)
    {
        if (state is null)
        {
            publisher.ClearRetainedState(id);
        }
        else
        {
            publisher.QueueState(state);
        }
    }
}
