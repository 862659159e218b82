using Akka.Actor;
using Akka.Event;
using Akka.Hosting;
using Twin.Actors.Fleets.Journal;
using Twin.Actors.Mirrors;
using Twin.Actors.Mirrors.Intake;

namespace Twin.Actors.Fleets.Live;

/// <summary>
/// What the units of one partition share. Only the partition's actor touches it, so it needs no locks.
/// </summary>
/// <remarks>
/// There are three clocks. The node's clock starts at 0 with the process. The partition's clock is how long the partition has
/// been running; it continues across restarts and moves between nodes, and all times here use it. A unit's own time, <c>t</c>,
/// counts from <see cref="UnitMetadata.OriginNs"/>.
/// </remarks>
/// <param name="clockOffsetNs">How far the partition's clock is ahead of the node's clock.</param>
internal sealed class PartitionContext(
    IActorContext actorContext, MonotonicClock clock, long clockOffsetNs, CommitBuffer commits, RecentCommandIds commandIds)
{
    public IActorContext ActorContext => actorContext;

    public ILoggingAdapter Log { get; } = actorContext.GetLogger();

    /// <summary>The node's one <see cref="DiagnosisActor"/>, which all its mirrors share.</summary>
    public IActorRef DiagnosisActorRef { get; } = ActorRegistry.For(actorContext.System).Get<DiagnosisActor>();

    public CommitBuffer Commits => commits;

    public RecentCommandIds CommandIds => commandIds;

    public UnitScheduler Scheduler { get; } = new(UnitPool.For(actorContext.System), actorContext.Self);

    /// <summary>When each unit has asked to be woken: to run further, to retry, or to check whether it is offline.</summary>
    public WakeSchedule WakeUps { get; } = new();

    public RepeatEventJitter RepeatJitter { get; } = new();

    /// <summary>The units that are still starting up. The partition is ready once there are none.</summary>
    public HashSet<LiveUnit> StartingUnits { get; } = [];

    public Dictionary<IActorRef, RealUnit> RealUnitsByMirror { get; } = [];

    public ChoreBudget MirrorChores { get; } = new(() => clock.NowNs);

    /// <summary>How many requests the simulated units have yet to answer.</summary>
    public int PendingRequestCount { get; set; }

    /// <summary>How many samples the mirrors have yet to read.</summary>
    public int UnreadSampleCount { get; set; }

    /// <summary>Shared by all the node's partitions.</summary>
    public required DropTotals DropTotals { get; init; }

    /// <summary>Null when history is off.</summary>
    public required IReadingSink? Readings { get; init; }

    /// <summary>The partition's clock.</summary>
    public long NowNs => clock.NowNs + clockOffsetNs;

    public DateTime UtcNow => clock.UtcNow;

    public long ToNodeClockNs(long partitionNs) => partitionNs - clockOffsetNs;

    public DateTime ToUtc(long partitionNs) => clock.ToUtc(ToNodeClockNs(partitionNs));
}
