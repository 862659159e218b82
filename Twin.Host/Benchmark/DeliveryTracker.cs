namespace Twin.Host.Benchmark;

/// <summary>What the subscriber has heard, against what it is owed. Safe to use from any thread.</summary>
internal sealed class DeliveryTracker
{
    private readonly Lock gate = new();
    private readonly Dictionary<string, HashSet<long>> heard = [];
    private readonly HashSet<string> awaitingFail = [];
    private readonly List<double> latenessMs = [];
    private long events;

    public long Events => Interlocked.Read(ref events);

    /// <summary>Units that were given a fault, and have asserted no FAIL since.</summary>
    public int AwaitingFail => awaitingFail.Count;

    /// <summary>Only a unit's last fault counts: a service that lags may repair an earlier one before it latches.</summary>
    public void ExpectFail(string unit)
    {
        lock (gate)
        {
            awaitingFail.Add(unit);
        }
    }

    public void Hear(UnitEvent happening, DateTime arrival)
    {
        var unit = happening.Unit ?? "";
        lock (gate)
        {
            if (!heard.TryGetValue(unit, out var seqs))
            {
                heard[unit] = seqs = [];
            }

            if (!seqs.Add(happening.Seq))
            {
                return;
            }

            events++;
            if (happening is FailChanged { Asserted: true })
            {
                awaitingFail.Remove(unit);
            }

            // A folded event is held back by design, for up to a second.
            if (happening is FailChanged { Time: { } due, Repeats: null })
            {
                latenessMs.Add((arrival - due).TotalMilliseconds);
            }
        }
    }

    /// <summary>The lateness of FAIL events, and how many faults raised none, since this was last called.</summary>
    public (Percentiles? Lateness, int Unanswered) Close()
    {
        lock (gate)
        {
            var closed = (Percentiles.Of(latenessMs), awaitingFail.Count);
            latenessMs.Clear();
            awaitingFail.Clear();
            return closed;
        }
    }

    /// <summary>How many events have not come, of those after each unit's first <c>seq</c> and up to its last.</summary>
    public long Missing(IReadOnlyDictionary<string, long> first, IReadOnlyDictionary<string, long> last)
    {
        lock (gate)
        {
            return last.Sum(unit =>
            {
                var after = first.GetValueOrDefault(unit.Key);
                var come = heard.GetValueOrDefault(unit.Key)?.Count(seq => seq > after && seq <= unit.Value) ?? 0;
                return unit.Value - after - come;
            });
        }
    }
}
