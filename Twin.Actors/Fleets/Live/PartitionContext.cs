using Akka.Actor;
using Akka.Event;
using Twin.Actors.Fleets.Journal;

namespace Twin.Actors.Fleets.Live;

/// <summary>What the units of one partition share. Only the partition's actor ever touches it.</summary>
/// <param name="offsetNs">How far the partition's clock is ahead of the node's.</param>
internal sealed class PartitionContext(
    IActorContext context, MonotonicClock clock, long offsetNs, CommitBuffer ledger, RecentIds ids, IActorRef diagnostician,
    ILoggingAdapter log)
{
    public IActorContext Context => context;

    public CommitBuffer Ledger => ledger;

    public RecentIds Ids => ids;

    public IActorRef Diagnostician => diagnostician;

    public ILoggingAdapter Log => log;

    public UnitScheduler Pacer { get; } = new(new UnitPool(context));

    public WakeSchedule Wakes { get; } = new();

    public WakeSchedule Beats { get; } = new();

    public RepeatEventJitter Chatter { get; } = new();

    /// <summary>Units that are not yet running.</summary>
    public HashSet<LiveUnit> Starting { get; } = [];

    public Dictionary<IActorRef, RealUnit> Mirrors { get; } = [];

    /// <summary>How many requests the simulated units have yet to answer.</summary>
    public int Requests { get; set; }

    /// <summary>How many samples the mirrors have yet to read.</summary>
    public int Samples { get; set; }

    public long NowNs => clock.NowNs + offsetNs;

    public DateTime UtcNow => clock.UtcNow;

    public DateTime UtcAt(long ns) => clock.UtcAt(ns - offsetNs);
}
