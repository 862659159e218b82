namespace Twin.Host.ReadModel;

/// <summary>How often each protection asserted a FAIL pin in the minute from <paramref name="Start"/>.</summary>
internal sealed record FaultMinute(DateTime Start, ImmutableDictionary<Protection, long> Counts);

/// <summary>The fleet's latest notable events, and its FAILs minute by minute. Both are bounded.</summary>
internal sealed class EventFeed(TimeProvider clock)
{
    public const int Capacity = 500;
    public const int Minutes = 60;

    private readonly Lock gate = new();
    private readonly Queue<UnitEvent> recent = new(Capacity);
    private readonly Dictionary<string, (long Seq, DateTime Time)> newest = [];
    private readonly Dictionary<DateTime, ImmutableDictionary<Protection, long>> faults = [];

    /// <summary>The types of event that it keeps.</summary>
    public static ImmutableArray<string> Kinds { get; } = ["fail", "latched", "warning", "online", "offline", "diagnosis"];

    /// <summary>Newest first.</summary>
    public ImmutableArray<UnitEvent> Recent()
    {
        lock (gate)
        {
            return [.. recent.Reverse()];
        }
    }

    /// <summary>Each of the last <see cref="Minutes"/> minutes, oldest first, quiet ones too.</summary>
    public ImmutableArray<FaultMinute> FaultsByMinute()
    {
        var first = FirstMinute();
        lock (gate)
        {
            return [.. Enumerable.Range(0, Minutes).Select(minute => first.AddMinutes(minute))
                .Select(start => new FaultMinute(start, At(start)))];
        }
    }

    /// <returns>False for an event that has been delivered before.</returns>
    public bool Add(UnitEvent happening)
    {
        if (happening is not { Unit: { } unit, Time: { } time })
        {
            return false;
        }

        lock (gate)
        {
            // A lower seq at a later time is no repeat: it comes from a service that began again on an empty store.
            if (newest.TryGetValue(unit, out var last) && happening.Seq <= last.Seq && time <= last.Time)
            {
                return false;
            }

            newest[unit] = (happening.Seq, time);
            if (recent.Count == Capacity)
            {
                recent.Dequeue();
            }

            recent.Enqueue(happening);
            if (happening is FailChanged { Asserted: true, Protection: { } protection })
            {
                Tally(MinuteOf(time), protection, happening.Repeats ?? 1);
            }

            return true;
        }
    }

    public void Forget(string unit)
    {
        lock (gate)
        {
            newest.Remove(unit);
        }
    }

    private static DateTime MinuteOf(DateTime time) => new(time.Ticks - (time.Ticks % TimeSpan.TicksPerMinute), DateTimeKind.Utc);

    private DateTime FirstMinute() => MinuteOf(clock.GetUtcNow().UtcDateTime).AddMinutes(1 - Minutes);

    private ImmutableDictionary<Protection, long> At(DateTime minute) =>
        faults.GetValueOrDefault(minute, ImmutableDictionary<Protection, long>.Empty);

    private void Tally(DateTime minute, Protection protection, long times)
    {
        faults[minute] = At(minute).SetItem(protection, At(minute).GetValueOrDefault(protection) + times);
        if (faults.Count > 2 * Minutes)
        {
            var first = FirstMinute();
            foreach (var stale in faults.Keys.Where(start => start < first || start > first.AddMinutes(Minutes)).ToList())
            {
                faults.Remove(stale);
            }
        }
    }
}
