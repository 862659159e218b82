namespace Twin.Host.Benchmark;

/// <summary>
/// Records the events that the subscriber receives from one <see cref="FleetPart"/>, to find those that are late or missing.
/// Safe on any thread.
/// </summary>
internal sealed class DeliveryTracker(int unitCount)
{
    private readonly Lock gate = new();
    private readonly long[] lastSeqs = new long[unitCount];

    /// <summary>Each with the moment at which its FAIL was due, where the benchmark knows that.</summary>
    private readonly Dictionary<int, DateTime?> unitsAwaitingFail = [];

    private readonly List<double> failLatenessMs = [];

    /// <summary>The events received so far. One that is delivered twice counts once.</summary>
    public long EventCount { get; private set; }

    /// <summary>The same, with a folded event counted for its repeats, as the service's own counter does.</summary>
    public long OccurrenceCount { get; private set; }

    /// <summary>The events that were passed over by a later <c>seq</c> of their unit.</summary>
    public long SkippedCount { get; private set; }

    /// <summary>Units that were given a fault, and have asserted no FAIL since.</summary>
    public int UnitsAwaitingFail => unitsAwaitingFail.Count;

    public long GetLastSeq(int unit) => Volatile.Read(ref lastSeqs[unit]);

    /// <summary>
    /// Notes that a unit is about to be given a fault.
    /// Only its last fault counts, since a service that lags may repair an earlier one before it latches.
    /// </summary>
    /// <param name="due">By default, the event's own <c>time</c>.</param>
    public void ExpectFail(int unit, DateTime? due = null)
    {
        lock (gate)
        {
            unitsAwaitingFail[unit] = due;
        }
    }

    public void RecordEvent(int unit, SeenEvent seen, DateTime arrival)
    {
        lock (gate)
        {
            var lastSeq = lastSeqs[unit];
            if (seen.Seq <= lastSeq)
            {
                return;
            }

            // A unit's first events came before there was a subscriber.
            if (lastSeq > 0)
            {
                SkippedCount += seen.Seq - lastSeq - 1;
            }

            lastSeqs[unit] = seen.Seq;
            EventCount++;
            OccurrenceCount += seen.Repeats ?? 1;
            if (seen.FailTime is { } time)
            {
                RecordFail(unit, seen, time, arrival);
            }
        }
    }

    /// <summary>Returns the figures since the last call, and starts collecting afresh.</summary>
    public FailStatistics TakeFailStatistics()
    {
        lock (gate)
        {
            var statistics = new FailStatistics([.. failLatenessMs], unitsAwaitingFail.Count);
            failLatenessMs.Clear();
            unitsAwaitingFail.Clear();
            return statistics;
        }
    }

    private void RecordFail(int unit, SeenEvent fail, DateTime time, DateTime arrival)
    {
        DateTime? due = null;
        if (fail.IsAsserted)
        {
            unitsAwaitingFail.Remove(unit, out due);
        }

        // An event that stands for several repeats is held back by design, for up to a second, so it does not count as late.
        if (fail.Repeats is null)
        {
            failLatenessMs.Add((arrival - (due ?? time)).TotalMilliseconds);
        }
    }
}

/// <summary>The little that the benchmark reads of an event.</summary>
/// <param name="FailTime">The <c>time</c> of a FAIL event; null for any other.</param>
internal readonly record struct SeenEvent(long Seq, long? Repeats = null, DateTime? FailTime = null, bool IsAsserted = false)
{
    public static SeenEvent Read(ReceivedPublish message)
    {
        var seen = new SeenEvent(message.FindNumber("\"seq\":"u8) ?? 0, message.FindNumber("\"repeats\":"u8));
        if (!message.Topic.EndsWith("/fail"u8))
        {
            return seen;
        }

        return seen with { FailTime = message.FindTime("\"time\":"u8), IsAsserted = message.Contains("\"asserted\":true"u8) };
    }
}

/// <summary>How late each FAIL event of one phase was, and how many of its faults raised none.</summary>
internal sealed record FailStatistics(ImmutableArray<double> EachLatenessMs, int FaultsWithoutFail)
{
    /// <summary>Null when there were no FAIL events.</summary>
    public Percentiles? LatenessMs => Percentiles.Compute(EachLatenessMs);
}
