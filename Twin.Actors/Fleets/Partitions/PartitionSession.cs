using Akka.Actor;
using Akka.Event;
using Akka.Hosting;
using Twin.Actors.Circuit;
using Twin.Actors.Fleets.Journal;
using Twin.Actors.Fleets.Live;
using Twin.Actors.Mirrors;
using Twin.Actors.Units;

namespace Twin.Actors.Fleets.Partitions;

/// <summary>A partition's units from the moment that they are loaded until a commit fails or the partition stops.</summary>
internal sealed class PartitionSession : IDisposable
{
    /// <summary>
    /// Units live through an outage up to this long and are paused for the rest. It is longer than a partition ever goes without
    /// storing its clock, so <c>t</c> never goes back; and it is short, so a week's outage is not a week to catch up.
    /// </summary>
    private const long LongestOutageTicks = 5 * TimeSpan.TicksPerSecond;

    private readonly PartitionContext shop;
    private readonly UnitRegistry roster;
    private readonly PartitionStatus gauge;
    private readonly long offsetNs;
    private readonly ITimer timer;
    private readonly List<IActorRef> awaitingReady = [];
    private long armedNs = VirtualTime.Never;
    private bool started;

    public PartitionSession(
        IActorContext context, FleetNode node, int partition, long epoch, PartitionPosition bookmark, RecentIds ids, EventOutbox outbox)
    {
        var (clock, self) = (node.Clock, context.Self);
        var outageNs = Math.Clamp((clock.UtcNow - bookmark.At).Ticks, 0, LongestOutageTicks) * TimeSpan.NanosecondsPerTick;
        offsetNs = (long)Math.Ceiling((double)(bookmark.ClockNs + outageNs - clock.NowNs) / UnitRegistry.GridNs) * UnitRegistry.GridNs;
        gauge = node.Gauges[partition];
        Ledger = new CommitBuffer(partition, epoch, bookmark, outbox, node.Outlet, clock);
        var diagnostician = ActorRegistry.For(context.System).Get<DiagnosisActor>();
        shop = new PartitionContext(context, clock, offsetNs, Ledger, ids, diagnostician, context.GetLogger());
        roster = new UnitRegistry(shop, node);
        timer = clock.CreateTimer(() => self.Tell(Ring.Instance, ActorRefs.NoSender));
    }

    public CommitBuffer Ledger { get; }

    public long NowNs => shop.NowNs;

    /// <summary>All that was asked of it is done and stored.</summary>
    public bool Idle => shop.Requests == 0 && Ledger.Idle;

    public void Open(IReadOnlyList<UnitRecord> stored, IEnumerable<UnitDefinition> file) => roster.Open(stored, file);

    public void Receive(object message, IActorRef sender)
    {
        switch (message)
        {
            case UnitMessage request:
                roster.Take(new UnitRequest(request, sender, NowNs));
                break;
            case AdvanceResult advanced:
                shop.Pacer.Pool.Answered(sender)?.Complete(advanced);
                break;
            case AdvanceFailed failed:
                shop.Pacer.Pool.Answered(sender)?.Fail(failed.Reason);
                break;
            case MirrorUpdate update:
                shop.Mirrors.GetValueOrDefault(sender)?.Update(update);
                break;
            case Terminated { ActorRef: var child }:
                shop.Pacer.Pool.Lost(child)?.Fail("its actor stopped");
                shop.Mirrors.GetValueOrDefault(child)?.Lost();
                break;
            case Ring:
                armedNs = VirtualTime.Never;
                break;
            case Pulse:
                Ledger.Probe();
                break;
            case AwaitReady:
                awaitingReady.Add(sender);
                break;
        }
    }

    /// <summary>Starts whatever can be started, and gives the commit to make, if it is time for one.</summary>
    /// <param name="draining">Only what has been asked for is run.</param>
    public Commit? Work(bool draining)
    {
        if (!draining)
        {
            roster.RunDue();
        }

        if (!Ledger.Full && (!draining || shop.Requests > 0))
        {
            shop.Pacer.Run();
        }

        started |= shop.Starting.Count == 0;
        if (started && awaitingReady.Count > 0)
        {
            awaitingReady.ForEach(asker => Ledger.Answer(null, asker, FleetResult.Done));
            awaitingReady.Clear();
        }

        Arm(draining ? VirtualTime.Never : Math.Min(shop.Wakes.NextNs, shop.Beats.NextNs));
        var oldestNs = shop.Pacer.OldestNs;
        (gauge.Units, gauge.OldestDueNs) = (roster.Count, oldestNs == VirtualTime.Never ? oldestNs : oldestNs - offsetNs);
        return Ledger.Seal(NowNs);
    }

    /// <summary>Forgets all that is not stored, and tells whoever was waiting why.</summary>
    public void Abandon(FleetResult verdict)
    {
        roster.Close().ForEach(request => request.Asker.Tell(verdict));
        awaitingReady.ForEach(asker => asker.Tell(verdict));
        Ledger.Refuse(verdict);
        gauge.OldestDueNs = VirtualTime.Never;
    }

    public void Dispose() => timer.Dispose();

    /// <summary>A timer that rings too soon does no harm, so it is moved only to make it sooner.</summary>
    private void Arm(long atNs)
    {
        if (atNs < armedNs)
        {
            armedNs = atNs;
            var milliseconds = Math.Ceiling((double)(atNs - NowNs) / VirtualTime.Millisecond);
            timer.Change(TimeSpan.FromMilliseconds(Math.Clamp(milliseconds, 0, 60_000)), Timeout.InfiniteTimeSpan);
        }
    }

    private sealed record Ring
    {
        public static Ring Instance { get; } = new();
    }
}
