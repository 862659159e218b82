using Akka.Actor;
using Twin.Actors.Circuit;
using Twin.Actors.Fleets.Journal;
using Twin.Actors.Fleets.Live;
using Twin.Actors.Mirrors;
using Twin.Actors.Units;

namespace Twin.Actors.Fleets.Partitions;

/// <summary>
/// Runs a partition's units from the moment that they are loaded until a commit fails or the partition stops. It lives inside
/// the <see cref="PartitionActor"/>, which passes it each message and then calls <see cref="RunDueWork"/>.
/// </summary>
internal sealed class PartitionSession : IDisposable
{
    /// <summary>
    /// Units live through an outage up to this long and are paused for the rest. It is longer than a partition ever goes without
    /// storing its clock, so <c>t</c> never goes back; and it is short, so a week's outage is not a week to catch up.
    /// </summary>
    private const long LongestOutageTicks = 5 * TimeSpan.TicksPerSecond;

    private const double LongestTimerMilliseconds = 60_000;

    private readonly PartitionContext context;
    private readonly UnitRegistry units;
    private readonly PartitionStatus status;
    private readonly ITimer timer;

    /// <summary>The senders of <see cref="AwaitReady"/> that have not been answered.</summary>
    private readonly List<IActorRef> awaitingReady = [];

    /// <summary>The partition's clock at which the timer is to elapse, or never if it is not set.</summary>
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
        context = new PartitionContext(actorContext, node.Clock, ComputeClockOffsetNs(node.Clock, position), commits, commandIds);
        units = new UnitRegistry(context, node);

        var self = actorContext.Self;
        timer = node.Clock.CreateTimer(() => self.Tell(SessionTimerElapsed.Instance, ActorRefs.NoSender));
    }

    public CommitBuffer Commits => context.Commits;

    /// <summary>The partition's clock.</summary>
    public long NowNs => context.NowNs;

    /// <summary>Whether all that it was asked is done and stored.</summary>
    public bool IsIdle => context.PendingRequestCount == 0 && Commits.IsIdle;

    public void StartUnits(IReadOnlyList<UnitRecord> stored, IEnumerable<UnitDefinition> fleetFileUnits) =>
        units.StartAll(stored, fleetFileUnits);

    public void Receive(object message, IActorRef sender)
    {
        switch (message)
        {
            case UnitMessage request:
                units.HandleRequest(new UnitRequest(request, sender, NowNs));
                break;
            case AdvanceResult result:
                context.Scheduler.Pool.Release(sender)?.CompleteAdvance(result);
                break;
            case AdvanceFailed failed:
                context.Scheduler.Pool.Release(sender)?.FailAdvance(failed.Reason);
                break;
            case MirrorUpdate update:
                context.RealUnitsByMirror.GetValueOrDefault(sender)?.HandleMirrorUpdate(update);
                break;
            case Terminated terminated:
                // The child was a unit actor or a mirror, so at most one of these finds a unit.
                context.Scheduler.Pool.RemoveStopped(terminated.ActorRef)?.FailAdvance("its actor stopped");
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

    /// <summary>Starts whatever can be started, and gives the commit to make, if it is time for one.</summary>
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
            context.Scheduler.StartQueuedUnits();
        }

        AnswerIfReady();
        if (!isDraining)
        {
            SetTimerNoLaterThan(Math.Min(context.WakeUps.NextDueNs, context.Heartbeats.NextDueNs));
        }

        UpdateStatus();
        return Commits.BeginCommit(NowNs);
    }

    /// <summary>Forgets all that is not stored, and sends the failure to whoever was waiting for an answer.</summary>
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
    /// How far the partition's clock is to be ahead of the node's, so that it goes on from its stored value plus the outage.
    /// That is rounded up to the heartbeat grid, so that the grids of all the node's partitions coincide.
    /// </summary>
    private static long ComputeClockOffsetNs(MonotonicClock clock, PartitionPosition position)
    {
        var outageTicks = Math.Clamp((clock.UtcNow - position.StoredAt).Ticks, 0, LongestOutageTicks);
        var resumeAtNs = position.ClockNs + (outageTicks * TimeSpan.NanosecondsPerTick);
        var gridSteps = (long)Math.Ceiling((double)(resumeAtNs - clock.NowNs) / UnitRegistry.HeartbeatGridNs);
        return gridSteps * UnitRegistry.HeartbeatGridNs;
    }

    private void AnswerIfReady()
    {
        if (context.StartingUnits.Count == 0)
        {
            isReady = true;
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
        var milliseconds = Math.Ceiling((double)(dueNs - NowNs) / VirtualTime.Millisecond);
        var delay = TimeSpan.FromMilliseconds(Math.Clamp(milliseconds, 0, LongestTimerMilliseconds));
        timer.Change(delay, Timeout.InfiniteTimeSpan);
    }

    private void UpdateStatus()
    {
        var oldestDueNs = context.Scheduler.OldestDueNs;
        status.UnitCount = units.LiveCount;
        status.OldestDueNs = oldestDueNs == VirtualTime.Never ? VirtualTime.Never : context.ToNodeClockNs(oldestDueNs);
    }
}
