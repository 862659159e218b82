namespace Twin.Host.Benchmark;

/// <summary>
/// Records the events that the subscriber receives, to find those that are late or missing. Safe on any thread.
/// </summary>
internal sealed class DeliveryTracker
{
    private readonly Lock gate = new();
    private readonly Dictionary<string, HashSet<long>> receivedSeqsByUnit = [];
    private readonly HashSet<string> unitsAwaitingFail = [];
    private readonly List<double> failLatenessMs = [];
    private long eventCount;

    /// <summary>The events received so far. One that is delivered twice counts once.</summary>
    public long EventCount => Interlocked.Read(ref eventCount);

    /// <summary>Units that were given a fault, and have asserted no FAIL since.</summary>
    public int UnitsAwaitingFail => unitsAwaitingFail.Count;

    /// <summary>
    /// Notes that a unit is about to be given a fault.
    /// Only its last fault counts, since a service that lags may repair an earlier one before it latches.
    /// </summary>
    public void ExpectFail(string unitId)
    {
        lock (gate)
        {
            unitsAwaitingFail.Add(unitId);
        }
    }

    public void RecordEvent(UnitEvent unitEvent, DateTime arrival)
    {
        var unitId = unitEvent.Unit ?? "";
        lock (gate)
        {
            if (!receivedSeqsByUnit.TryGetValue(unitId, out var seqs))
            {
                seqs = [];
                receivedSeqsByUnit[unitId] = seqs;
            }

            var isNew = seqs.Add(unitEvent.Seq);
            if (!isNew)
            {
                return;
            }

            eventCount++;
            if (unitEvent is FailChanged fail)
            {
                RecordFail(unitId, fail, arrival);
            }
        }
    }

    /// <summary>Returns the figures since the last call, and starts collecting afresh.</summary>
    public FailStatistics TakeFailStatistics()
    {
        lock (gate)
        {
            var statistics = new FailStatistics(Percentiles.Compute(failLatenessMs), unitsAwaitingFail.Count);
            failLatenessMs.Clear();
            unitsAwaitingFail.Clear();
            return statistics;
        }
    }

    /// <summary>Counts the events that have not come, of those after each unit's first <c>seq</c> and up to its last.</summary>
    public long CountMissingEvents(IReadOnlyDictionary<string, long> firstSeqs, IReadOnlyDictionary<string, long> lastSeqs)
    {
        lock (gate)
        {
            return lastSeqs.Sum(last => CountMissingEvents(last.Key, firstSeqs.GetValueOrDefault(last.Key), last.Value));
        }
    }

    private long CountMissingEvents(string unitId, long firstSeq, long lastSeq)
    {
        var expected = lastSeq - firstSeq;
        var received = receivedSeqsByUnit.GetValueOrDefault(unitId)?.Count(seq => seq > firstSeq && seq <= lastSeq) ?? 0;
        return expected - received;
    }

    private void RecordFail(string unitId, FailChanged fail, DateTime arrival)
    {
        if (fail.Asserted)
        {
            unitsAwaitingFail.Remove(unitId);
        }

        // An event that stands for several repeats is held back by design, for up to a second, so it does not count as late.
        var isFolded = fail.Repeats is not null;
        if (!isFolded && fail.Time is { } due)
        {
            failLatenessMs.Add((arrival - due).TotalMilliseconds);
        }
    }
}

/// <summary>How late the FAIL events of one phase were, and how many of its faults raised none.</summary>
/// <param name="LatenessMs">Null when there were no FAIL events.</param>
internal sealed record FailStatistics(Percentiles? LatenessMs, int FaultsWithoutFail);
