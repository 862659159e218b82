namespace Twin.Host.ReadModel;

/// <summary>Keeps this node's latest FAIL events, and a count of them for each minute of the last hour. Thread-safe.</summary>
internal sealed class EventFeed(TimeProvider clock)
{
    public const int MaxEvents = 30;

    private const int MinutesReported = 60;

    /// <summary>Old minutes are removed only past this number, so that the search for them is rare.</summary>
    private const int MaxMinutesStored = 2 * MinutesReported;

    private readonly Lock gate = new();
    private readonly Queue<FailChanged> recentEvents = new(MaxEvents);
    private readonly Dictionary<string, (long Seq, DateTime Time)> lastEventByUnit = [];
    private readonly Dictionary<DateTime, ImmutableDictionary<Protection, long>> failCountsByMinute = [];

    /// <summary>The latest events, newest first.</summary>
    public ImmutableArray<FailChanged> RecentEvents()
    {
        lock (gate)
        {
            return [.. recentEvents.Reverse()];
        }
    }

    /// <summary>Each minute of the last hour, oldest first, including those with no FAIL.</summary>
    public ImmutableArray<FaultMinute> FaultsByMinute()
    {
        var firstMinute = FirstReportedMinute();
        var minutes = ImmutableArray.CreateBuilder<FaultMinute>(MinutesReported);
        lock (gate)
        {
            for (var index = 0; index < MinutesReported; index++)
            {
                var start = firstMinute.AddMinutes(index);
                minutes.Add(new FaultMinute(start, FailCountsIn(start)));
            }
        }

        return minutes.MoveToImmutable();
    }

    /// <summary>Takes an event, unless it is a duplicate, or lacks its unit or time.</summary>
    public void Add(FailChanged unitEvent)
    {
        if (unitEvent is not { Unit: { } unit, Time: { } time })
        {
            return;
        }

        lock (gate)
        {
            if (IsDuplicate(unit, unitEvent.Seq, time))
            {
                return;
            }

            lastEventByUnit[unit] = (unitEvent.Seq, time);
            if (recentEvents.Count == MaxEvents)
            {
                recentEvents.Dequeue();
            }

            recentEvents.Enqueue(unitEvent);
            if (unitEvent is { Asserted: true, Protection: { } protection })
            {
                CountFails(StartOfMinute(time), protection, unitEvent.Repeats ?? 1);
            }
        }
    }

    /// <summary>Forgets a removed unit's last sequence number. Its events stay in the feed.</summary>
    public void ForgetUnit(string unit)
    {
        lock (gate)
        {
            lastEventByUnit.Remove(unit);
        }
    }

    private static DateTime StartOfMinute(DateTime time) =>
        new(time.Ticks - (time.Ticks % TimeSpan.TicksPerMinute), DateTimeKind.Utc);

    private bool IsDuplicate(string unit, long seq, DateTime time)
    {
        if (!lastEventByUnit.TryGetValue(unit, out var last))
        {
            return false;
        }

        // A lower seq with a later time is new: it comes from a service that restarted on an empty store.
        return seq <= last.Seq && time <= last.Time;
    }

    private DateTime FirstReportedMinute()
    {
        var currentMinute = StartOfMinute(clock.GetUtcNow().UtcDateTime);
        return currentMinute.AddMinutes(1 - MinutesReported);
    }

    private ImmutableDictionary<Protection, long> FailCountsIn(DateTime minute) =>
        failCountsByMinute.GetValueOrDefault(minute, ImmutableDictionary<Protection, long>.Empty);

    private void CountFails(DateTime minute, Protection protection, long fails)
    {
        var counts = FailCountsIn(minute);
        failCountsByMinute[minute] = counts.SetItem(protection, counts.GetValueOrDefault(protection) + fails);
        if (failCountsByMinute.Count > MaxMinutesStored)
        {
            RemoveMinutesOutsideLastHour();
        }
    }

    private void RemoveMinutesOutsideLastHour()
    {
        var firstMinute = FirstReportedMinute();
        var nextMinute = firstMinute.AddMinutes(MinutesReported);
        var outside = failCountsByMinute.Keys.Where(start => start < firstMinute || start > nextMinute).ToList();
        foreach (var minute in outside)
        {
            failCountsByMinute.Remove(minute);
        }
    }
}
