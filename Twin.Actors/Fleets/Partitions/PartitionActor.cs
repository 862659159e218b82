using Akka.Actor;
using Akka.Event;
using Twin.Actors.Fleets.Journal;

namespace Twin.Actors.Fleets.Partitions;

/// <summary>
/// Owns one partition of the fleet: claims it in the journal, loads it, and runs it as a <see cref="PartitionSession"/>. The
/// journal is the source of truth. When a commit fails, the units in memory are dropped as in a crash, and requests are refused
/// until the journal can be written and the units are loaded again.
/// </summary>
internal sealed class PartitionActor(int partition, FleetNode node) : UntypedActor, IDisposable
{
    private static readonly FleetResult NodeIsStopping = FleetResult.Unavailable("this node is stopping");

    /// <summary>How long a partition that is stopping waits for its last events to reach the broker.</summary>
    private static readonly TimeSpan FinalPublishTimeout = TimeSpan.FromSeconds(2);

    private readonly PartitionStatus status = node.Statuses[partition];
    private readonly PartitionLoader loader = new(partition, node);

    /// <summary>Requests that arrived during the first load. <see cref="Fleet"/> limits their number.</summary>
    private readonly Queue<(PartitionMessage Message, IActorRef Sender)> stashed = [];

    /// <summary>Null while the units are not loaded.</summary>
    private PartitionSession? session;

    /// <summary>Kept when a session fails, so that events that are already stored are still published.</summary>
    private EventOutbox? outbox;

    /// <summary>The store has failed since the units ran here, so a query gets the last state that was published.</summary>
    private bool showsLastStates;

    private bool isDraining;

    public static Props Props(int partition, FleetNode node) =>
        Akka.Actor.Props.Create(() => new PartitionActor(partition, node));

    public void Dispose()
    {
        session?.Dispose();
        session = null;
        outbox?.Dispose();
        outbox = null;
    }

    /// <summary>A mirror that throws is stopped. The session watches it, and starts another.</summary>
    protected override SupervisorStrategy SupervisorStrategy() => Akka.Actor.SupervisorStrategy.StoppingStrategy;

    protected override void PreStart()
    {
        status.IsPresent = true;
        status.Actor = Self;
        StartLoading();
    }

    /// <summary>The request that made this actor throw must not be left to wait for its timeout.</summary>
    protected override void PreRestart(Exception reason, object message)
    {
        if (message is UnitMessage)
        {
            Sender.Tell(FleetResult.Refused("the service failed to handle this; its log says why"));
        }

        base.PreRestart(reason, message);
    }

    protected override void PostStop()
    {
        session?.Abandon(NodeIsStopping);
        foreach (var (_, sender) in stashed)
        {
            sender.Tell(NodeIsStopping);
        }

        Dispose();
        loader.GiveUpClaim();
        status.MarkStopped();
    }

    protected override void OnReceive(object message)
    {
        status.MessageCount++;
        switch (message)
        {
            case LoadOutcome outcome:
                FinishLoading(outcome);
                break;
            case CommitOutcome outcome when outcome.Session == session:
                FinishCommit(outcome);
                break;
            case LocatePartition:
                Sender.Tell(FleetResult.Done);
                break;
            case Drain:
                isDraining = true;
                status.Actor = null;
                break;
            case UnitMessage or FindStrays when isDraining:
                Sender.Tell(NodeIsStopping);
                break;
            case PartitionMessage request:
                HandleRequest(request, Sender);
                break;
            default:
                session?.Receive(message, Sender);
                break;
        }

        RunSession();
        StopIfDrained();
    }

    /// <summary>Stores how many events are published, so that the partition's next owner repeats no event.</summary>
    private static async Task FinishPublishingAsync(IJournal journal, PartitionSession? session, EventOutbox? outbox)
    {
        if (session is not null && outbox is not null)
        {
            await outbox.FinishAsync(FinalPublishTimeout);
            await journal.CommitAsync(session.Commits.CreateEmptyCommit(session.NowNs));
        }
    }

    private void HandleRequest(PartitionMessage message, IActorRef sender)
    {
        if (session is not null)
        {
            session.Receive(message, sender);
        }
        else if (message is PartitionTick)
        {
            RetryLoadingIfDue();
        }
        else if (status.Problem is { } problem)
        {
            sender.Tell(AnswerWithoutSession(message, problem));
        }
        else
        {
            stashed.Enqueue((message, sender));
        }
    }

    private object AnswerWithoutSession(PartitionMessage message, string problem)
    {
        if (message is GetState query && showsLastStates && node.Publisher.FindLastState(query.Unit) is { } lastState)
        {
            return lastState;
        }

        return FleetResult.Unavailable(problem);
    }

    private void RetryLoadingIfDue()
    {
        if (loader.IsDue)
        {
            StartLoading();
        }
    }

    private void StartLoading() => loader.StartAsync().PipeTo(Self, ActorRefs.NoSender, failure: cause => new LoadFailed(cause));

    private void FinishLoading(LoadOutcome outcome)
    {
        loader.Finish(outcome);
        switch (outcome)
        {
            case LoadSucceeded loaded:
                StartSession(loaded.Epoch, loaded.Stored);
                break;
            case LoadRefused:
                HandleLostClaim();
                break;
            case LoadFailed failed:
                HandleStoreFailure(failed.Cause);
                break;
        }

        while (stashed.Count > 0)
        {
            var (message, sender) = stashed.Dequeue();
            HandleRequest(message, sender);
        }
    }

    private void StartSession(long claimedEpoch, StoredPartition stored)
    {
        // The last session's outbox may have published more events than the journal records.
        var published = Math.Max(stored.Position.PublishedCount, outbox?.Published ?? 0);
        var position = stored.Position with { PublishedCount = published };
        outbox?.Dispose();
        outbox = new EventOutbox(partition, position, node.Journal, node.Publisher, node.Clock, node.Errors);
        status.Outbox = outbox;

        var commits = new CommitBuffer(partition, claimedEpoch, position, outbox, node.Publisher, node.Clock);
        session = new PartitionSession(Context, node, status, position, commits, new RecentCommandIds(stored.CommandIdHashes));
        try
        {
            session.StartUnits(stored, node.Options.UnitsByPartition[partition]);
            status.IsPresent = true;
            status.Problem = null;
            showsLastStates = false;
            loader.ClearFailures();
        }
        catch (Exception problem) when (problem is not OutOfMemoryException)
        {
            loader.RecordFailure(problem);
            EndSession($"the units could not be started: {problem.Message}");
        }
    }

    /// <summary>Lets the session start any work that is due, and sends its next commit to the journal.</summary>
    private void RunSession()
    {
        var commit = session?.RunDueWork(isDraining);
        if (session is not null && commit is not null)
        {
            StartCommit(session, commit);
        }
    }

    private void StartCommit(PartitionSession committing, Commit commit) =>
        node.Journal.CommitAsync(commit).PipeTo(
            Self,
            ActorRefs.NoSender,
            success: wasStored => new CommitOutcome(committing, wasStored),
            failure: cause => new CommitOutcome(committing, WasStored: false, cause));

    private void FinishCommit(CommitOutcome outcome)
    {
        if (outcome.WasStored)
        {
            status.CommitCount++;
            outcome.Session.Commits.ConfirmCommit();
        }
        else if (outcome.Failure is { } cause)
        {
            HandleStoreFailure(cause);
        }
        else
        {
            HandleLostClaim();
        }
    }

    /// <summary>The epoch is kept, and the next tick tries to load the units again.</summary>
    private void HandleStoreFailure(Exception failure)
    {
        var cause = failure is AggregateException { InnerException: { } inner } ? inner : failure;
        node.Errors.Report(ErrorPlace.Store, "Units are stopped until the store works again", cause);
        EndSession(cause.Message);
    }

    private void HandleLostClaim()
    {
        EndSession("another node has taken over these units");
        Context.GetLogger().Info("Partition {0} has been claimed by another node", partition);
        Dispose();
        loader.GiveUpClaim();
        showsLastStates = false;
        status.IsPresent = false;
        status.UnitCount = 0;
        status.Outbox = null;
    }

    /// <summary>
    /// Drops the units, with their unstored changes. Later requests are refused, with the problem as the reason.
    /// </summary>
    private void EndSession(string problem)
    {
        status.Problem = problem;
        if (session is null)
        {
            return;
        }

        showsLastStates = true;
        session.Abandon(FleetResult.Unavailable(problem));
        session.Dispose();
        session = null;
        foreach (var child in Context.GetChildren().ToList())
        {
            Context.Stop(child);
        }
    }

    private void StopIfDrained()
    {
        var isDrained = isDraining && (session is null || session.IsIdle);
        if (!isDrained)
        {
            return;
        }

        Become(RefuseRequests);
        FinishPublishingAsync(node.Journal, session, outbox)
            .PipeTo(Self, ActorRefs.NoSender, success: () => PoisonPill.Instance, failure: ReportAndStop);
    }

    private PoisonPill ReportAndStop(Exception failure)
    {
        node.Errors.Report(ErrorPlace.Partitions, "The last commit failed, so some events may be published again", failure);
        return PoisonPill.Instance;
    }

    private void RefuseRequests(object message)
    {
        if (message is UnitMessage or FindStrays)
        {
            Sender.Tell(NodeIsStopping);
        }
    }
}
