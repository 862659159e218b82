using Twin.Actors.Circuit;

namespace Twin.Actors.Units;

/// <summary>Events that differ only in time, and how many of them are being held back.</summary>
/// <param name="Last">The latest of them.</param>
/// <param name="RecentNs">When the last few came.</param>
/// <param name="InWindow">How many came since the rail last said that it hunts.</param>
/// <param name="PerSecond">Their rate while the rail hunts for good, and is not stepped.</param>
/// <param name="Credited">How many that rate has stood for so far.</param>
internal sealed record AlikeEvents(
    UnitEvent Last, ImmutableArray<long> RecentNs, long Held = 0, long InWindow = 0, double PerSecond = 0, long Credited = 0);

/// <param name="Alike">The latest last.</param>
/// <param name="DueNs">When the events held back come out.</param>
internal sealed record EventLogState(
    long Seq, ImmutableArray<AlikeEvents> Alike, long DueNs = VirtualTime.Never, long? HuntingSinceNs = null);

/// <summary>Numbers a unit's events. Past five alike within a second, it folds further ones into one a second.</summary>
internal sealed class EventLog(EventLogState state)
{
    private const int Unfolded = 5;

    private readonly List<AlikeEvents> alike = [.. state.Alike];
    private long seq = state.Seq;
    private long? huntingSinceNs = state.HuntingSinceNs;

    public ImmutableArray<UnitEvent>.Builder Events { get; } = ImmutableArray.CreateBuilder<UnitEvent>();

    public long DueNs { get; private set; } = state.DueNs;

    /// <summary>Events repeat for good, and no FAIL event is among those to come out.</summary>
    public bool Chatters => huntingSinceNs is not null
        && !alike.Exists(kind => kind.Last is FailChanged && (kind.Held > 0 || kind.PerSecond > 0));

    public EventLogState StateAt(long nowNs) =>
        new(seq, [.. alike.Where(kind => !IsForgotten(kind, nowNs))], DueNs, huntingSinceNs);

    public void Add(UnitEvent happening, long nowNs)
    {
        if (happening is Latched or CommandApplied)
        {
            // What led up to a latch comes out before it.
            Flush(nowNs, only: happening is Latched ? null : happening);
            Number(happening, nowNs);
            return;
        }

        var index = alike.Count - 1;
        while (index >= 0 && (IsForgotten(alike[index], nowNs) || !AreAlike(alike[index].Last, happening)))
        {
            index--;
        }

        var (recent, held, inWindow) = index < 0 ? ([], 0, 0) : (alike[index].RecentNs, alike[index].Held, alike[index].InWindow);
        var folds = held > 0 || (recent.Length == Unfolded && nowNs - recent[0] < VirtualTime.Second);
        if (folds)
        {
            DueNs = Math.Min(DueNs, nowNs + VirtualTime.Second);
        }
        else
        {
            Flush(nowNs, only: happening);
            Number(happening, nowNs);
        }

        if (index >= 0)
        {
            alike.RemoveAt(index);
        }
        else
        {
            Forget(nowNs);
        }

        alike.Add(new(
            happening, [.. recent.AsSpan()[(recent.Length == Unfolded ? 1 : 0)..], nowNs], folds ? held + 1 : 0, inWindow + 1));
    }

    /// <summary>
    /// Lets out all that is held back, in the order of the last of each kind, so that the last event tells how things stand.
    /// </summary>
    public void Flush(long nowNs)
    {
        Flush(nowNs, only: null);
        DueNs = huntingSinceNs is null ? VirtualTime.Never : nowNs + VirtualTime.Second;
    }

    /// <summary>The events since the last such call took a time. If that goes on for good, they go on at that rate.</summary>
    public void Hunted(long forNs, bool forGood, long nowNs)
    {
        Forget(nowNs);

        // Beginnings and ends share one rate, so that they stay in step.
        var counts = alike.Select(
            kind => alike.Where(other => Subject(other.Last) == Subject(kind.Last)).Max(other => other.InWindow)).ToList();
        for (var i = 0; i < alike.Count; i++)
        {
            var goesOn = forGood && alike[i].InWindow > 0 && alike[i].Last is Detected or Released or FailChanged
                && counts[i] > 1;
            alike[i] =
                alike[i] with { InWindow = 0, PerSecond = goesOn ? counts[i] / VirtualTime.ToSeconds(forNs) : 0, Credited = 0 };
        }

        if (alike.Exists(kind => kind.PerSecond > 0))
        {
            (huntingSinceNs, DueNs) = (nowNs, Math.Min(DueNs, nowNs + VirtualTime.Second));
        }
    }

    public void HuntEnded(long nowNs)
    {
        Credit(nowNs);
        huntingSinceNs = null;
        for (var i = 0; i < alike.Count; i++)
        {
            var kind = alike[i];
            alike[i] = kind.PerSecond > 0
                ? kind with { PerSecond = 0, Credited = 0, RecentNs = [.. Enumerable.Repeat(nowNs, Unfolded)] }
                : kind;
        }
    }

    private static bool IsForgotten(AlikeEvents kind, long nowNs) =>
        kind is { Held: 0, PerSecond: 0 } && nowNs - kind.RecentNs[^1] >= VirtualTime.Second;

    private static bool AreAlike(UnitEvent one, UnitEvent other) => (one, other) switch
    {
        (Detected a, Detected b) => (a.Protection, a.Channel) == (b.Protection, b.Channel),
        (RuleBroken a, RuleBroken b) => a.Rule == b.Rule,
        _ => one.GetType() == other.GetType()
            && (one.Traceparent == other.Traceparent ? one : one with { Traceparent = other.Traceparent }) == other,
    };

    private static (Protection?, int?, FailPin?, string?) Subject(UnitEvent happening) => happening switch
    {
        Detected e => (e.Protection, e.Channel, null, null),
        Released e => (e.Protection, e.Channel, null, null),
        FailChanged { Pin: { } pin } => (null, null, pin, null),
        FailChanged e => (e.Protection, e.Channel, null, e.Kind),
        RuleBroken e => (null, null, null, e.Rule),
        _ => (null, null, null, happening.Kind),
    };

    private void Forget(long nowNs) => alike.RemoveAll(kind => IsForgotten(kind, nowNs));

    private void Credit(long nowNs)
    {
        for (var i = 0; huntingSinceNs is { } sinceNs && i < alike.Count; i++)
        {
            var total = (long)(alike[i].PerSecond * VirtualTime.ToSeconds(nowNs - sinceNs));
            alike[i] = alike[i] with { Held = alike[i].Held + total - alike[i].Credited, Credited = total };
        }
    }

    /// <param name="only">Where given, just those about the same thing as this.</param>
    private void Flush(long nowNs, UnitEvent? only)
    {
        Credit(nowNs);
        for (var i = 0; i < alike.Count; i++)
        {
            if (alike[i].Held > 0 && (only is null || Subject(alike[i].Last) == Subject(only)))
            {
                Number(alike[i].Last with { Repeats = alike[i].Held }, nowNs);
                alike[i] = alike[i] with { Held = 0 };
            }
        }
    }

    private void Number(UnitEvent happening, long nowNs) =>
        Events.Add(happening with { Seq = ++seq, T = VirtualTime.ToSeconds(nowNs) });
}
