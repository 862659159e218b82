using Akka.Actor;
using Twin.Actors.Circuit;
using Twin.Actors.Fleets.Journal;
using Twin.Actors.Fleets.Live;
using Twin.Actors.Mirrors;

namespace Twin.Actors.Fleets.Partitions;

/// <summary>
/// Runs a partition's units from the moment that they are loaded until a commit fails or the partition stops. It lives inside
/// the <see cref="PartitionActor"/>, which passes it each message and then calls <see cref="RunDueWork"/>.
/// </summary>
internal sealed class PartitionSession : IDisposable
{
    /// <summary>
    /// The most of an outage that the units simulate afterwards; for the rest of it their time is paused. It is longer than the
    /// gap between two commits of the clock, so <c>t</c> never goes backwards. It is short, so that a week's outage does not mean
    /// a week to simulate.
    /// </summary>
    private const long LongestOutageTicks = 5 * TimeSpan.TicksPerSecond;

    private const double LongestTimerMicroseconds = 60e6;

    private const int SpareRuns = 100;

    private const int StartingUnitsPerCommit = 32;

    private readonly PartitionContext context;
    private readonly UnitRegistry units;
    private readonly PartitionStatus status;
    private readonly ITimer timer;

    /// <summary>How far each unit's latest run of commands has got.</summary>
    private readonly Dictionary<string, PlaceInRun> lastPlaces = [];

    /// <summary>The senders of <see cref="AwaitReady"/> that have not been answered.</summary>
    private readonly List<IActorRef> awaitingReady = [];

    /// <summary>
    /// When the timer will elapse, on the partition's clock (see <see cref="PartitionContext"/>); <see cref="VirtualTime.Never"/>
    /// if it is not set.
    /// </summary>
    private long timerDueNs = VirtualTime.Never;

    /// <summary>Whether all the units have started. It stays true when more are added later.</summary>
    private bool isReady;

    public PartitionSession(
        IActorContext actorContext,
        FleetNode node,
        PartitionStatus status,
        PartitionPosition position,
        CommitBuffer commits,
        RecentCommandIds commandIds)
    {
        this.status = status;
        context = new PartitionContext(actorContext, node.Clock, ComputeClockOffsetNs(node.Clock, position), commits, commandIds)
        {
            DropTotals = node.DropTotals,
            Readings = node.Readings,
        };
        units = new UnitRegistry(context, node, new SetAsideUnits(context, status, node.SetAside));

        var self = actorContext.Self;
        timer = node.Clock.CreatePreciseTimer(() => self.Tell(SessionTimerElapsed.Instance, ActorRefs.NoSender));
    }

    public CommitBuffer Commits => context.Commits;

    /// <summary>The partition's clock.</summary>
    public long NowNs => context.NowNs;

    /// <summary>Whether every request has been answered and every change stored.</summary>
    public bool IsIdle => context.PendingRequestCount == 0 && Commits.IsIdle;

    /// <summary>
    /// Whether the next commit waits for more of a crowd's work. Most of what a commit costs is the pages that it touches, and
    /// one unit touches nearly as many as thirty.
    /// </summary>
    private bool IsGathering
    {
        get
        {
            var hasRoom = isReady ? Commits.IsSmall : Commits.UncommittedUnitCount < StartingUnitsPerCommit && !Commits.IsFull;
            return hasRoom && !Commits.IsUrgent && context.Scheduler.HasBackgroundWork;
        }
    }

    public void StartUnits(StoredPartition stored, IEnumerable<UnitDefinition> fleetFileUnits) =>
        units.StartAll(stored, fleetFileUnits);

    public void Receive(object message, IActorRef sender)
    {
        switch (message)
        {
            case SendInRun send:
                ReceiveInRun(send, sender);
                break;
            case UnitMessage request:
                units.HandleRequest(new UnitRequest(request, sender, NowNs));
                break;
            case FindStrays request:
                units.FindStrays(request, sender);
                break;
            case UnitRunEnded ended:
                context.Scheduler.FinishRun(ended);
                break;
            case MirrorUpdate update:
                context.RealUnitsByMirror.GetValueOrDefault(sender)?.HandleMirrorUpdate(update);
                break;
            case Terminated terminated:
                context.RealUnitsByMirror.GetValueOrDefault(terminated.ActorRef)?.HandleMirrorFailure();
                break;
            case SessionTimerElapsed:
                timerDueNs = VirtualTime.Never;
                break;
            case PartitionTick:
                Commits.RequestCommitIfQuiet();
                break;
            case AwaitReady:
                awaitingReady.Add(sender);
                break;
        }
    }

    /// <summary>Starts the work that is due, and returns the next commit, or null if none should begin now.</summary>
    /// <param name="isDraining">The partition is stopping, so units run only while requests remain to be answered.</param>
    public Commit? RunDueWork(bool isDraining)
    {
        if (!isDraining)
        {
            units.NotifyDueUnits();
        }

        var hasReasonToRun = !isDraining || context.PendingRequestCount > 0;
        if (hasReasonToRun && !Commits.IsFull)
        {
            // Nobody waits for an event of a partition that is still starting, so its commits may be large.
            context.Scheduler.StartQueuedUnits(allowsBackground: !isReady || Commits.IsSmall);
        }

        AnswerIfReady();
        if (!isDraining)
        {
            SetTimerNoLaterThan(Math.Min(context.WakeUps.NextDueNs, units.NextHeartbeatNs));
        }

        UpdateStatus();
        return !isDraining && IsGathering ? null : Commits.BeginCommit(NowNs);
    }

    /// <summary>Discards the unstored changes, and sends the failure to whoever was waiting for an answer.</summary>
    public void Abandon(FleetResult failure)
    {
        foreach (var request in units.StopAll())
        {
            request.Sender.Tell(failure);
        }

        foreach (var sender in awaitingReady)
        {
            sender.Tell(failure);
        }

        Commits.FailHeldAnswers(failure);
        status.OldestDueNs = VirtualTime.Never;
    }

    public void Dispose() => timer.Dispose();

    /// <summary>
    /// The offset from the node's clock to the partition's clock, such that the partition's clock resumes at its stored value
    /// plus the outage. The offset is rounded up to the heartbeat grid, so that all the node's partitions share one grid.
    /// </summary>
    private static long ComputeClockOffsetNs(MonotonicClock clock, PartitionPosition position)
    {
        var outageTicks = Math.Clamp((clock.UtcNow - position.StoredAt).Ticks, 0, LongestOutageTicks);
        var resumeAtNs = position.ClockNs + (outageTicks * TimeSpan.NanosecondsPerTick);
        var gridSteps = (long)Math.Ceiling((double)(resumeAtNs - clock.NowNs) / HeartbeatSchedule.GridNs);
        return gridSteps * HeartbeatSchedule.GridNs;
    }

    private void ReceiveInRun(SendInRun send, IActorRef sender)
    {
        var place = send.Place;
        var previous = place with { Index = place.Index - 1 };
        if (place.Index > 0 && lastPlaces.GetValueOrDefault(send.Unit) != previous)
        {
            sender.Tell(FleetResult.Unavailable("the command before this one has not arrived"));
            return;
        }

        // Commands may name any number of units that do not exist. Forgetting a run only makes its sender try again.
        if (lastPlaces.Count > units.LiveCount + SpareRuns)
        {
            lastPlaces.Clear();
        }

        lastPlaces[send.Unit] = place;
        units.HandleRequest(new UnitRequest(new SendCommand(send.Unit, send.Command), sender, NowNs));
    }

    private void AnswerIfReady()
    {
        if (!isReady && context.StartingUnits.Count == 0)
        {
            isReady = true;
            Commits.MarkStarted();
        }

        if (!isReady || awaitingReady.Count == 0)
        {
            return;
        }

        foreach (var sender in awaitingReady)
        {
            Commits.AnswerAfterNextCommit(sender, FleetResult.Done);
        }

        awaitingReady.Clear();
    }

    /// <summary>A timer that elapses too soon does no harm, so it is moved only to make it sooner.</summary>
    private void SetTimerNoLaterThan(long dueNs)
    {
        if (dueNs >= timerDueNs)
        {
            return;
        }

        timerDueNs = dueNs;
        var microseconds = Math.Ceiling((double)(dueNs - NowNs) / VirtualTime.Microsecond);
        var delay = TimeSpan.FromMicroseconds(Math.Clamp(microseconds, 0, LongestTimerMicroseconds));
        timer.Change(delay, Timeout.InfiniteTimeSpan);
    }

    private void UpdateStatus()
    {
        var oldestDueNs = context.Scheduler.OldestDueNs;
        status.UnitCount = units.LiveCount;
        status.OldestDueNs = oldestDueNs == VirtualTime.Never ? VirtualTime.Never : context.ToNodeClockNs(oldestDueNs);
    }
}
