using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Fleets.Live;

/// <summary>
/// Times the heartbeats of a partition's units, on the partition's clock (see <see cref="PartitionContext"/>). Each unit has its
/// own phase within the period, so that a fleet's heartbeats do not all come at once.
/// </summary>
internal sealed class HeartbeatSchedule(long periodNs)
{
    /// <summary>
    /// Heartbeats fall on a grid that all partitions share, so an idle node wakes a few times a second and no more.
    /// </summary>
    public const long GridNs = 100 * VirtualTime.Millisecond;

    /// <summary>Hashed with a unit's id, this gives the phase of its heartbeat, unrelated to its partition.</summary>
    private const ulong PhaseSeed = 1;

    /// <summary>A unit that has stopped stays in it until its turn comes.</summary>
    private readonly PriorityQueue<LiveUnit, long> soonestFirst = new();

    /// <summary>The time of the soonest heartbeat, or <see cref="VirtualTime.Never"/>.</summary>
    public long NextDueNs
    {
        get
        {
            var hasAny = soonestFirst.TryPeek(out _, out var dueNs);
            return hasAny ? dueNs : VirtualTime.Never;
        }
    }

    public void Add(LiveUnit unit, long nowNs)
    {
        var phaseNs = (long)(Variation.DeriveSeed(PhaseSeed, unit.Id) % (ulong)periodNs);
        var sinceLastNs = (nowNs + phaseNs) % periodNs;
        var nextNs = nowNs + periodNs - sinceLastNs;
        var roundedUpNs = (nextNs + GridNs - 1) / GridNs * GridNs;
        soonestFirst.Enqueue(unit, roundedUpNs);
    }

    /// <summary>Tells each unit whose heartbeat is due, and times its next.</summary>
    public void NotifyDueUnits(long nowNs)
    {
        while (NextDueNs <= nowNs)
        {
            var dueNs = NextDueNs;
            var unit = soonestFirst.Dequeue();
            if (!unit.IsStopped)
            {
                unit.OnHeartbeat(dueNs);
                Add(unit, nowNs);
            }
        }
    }
}
