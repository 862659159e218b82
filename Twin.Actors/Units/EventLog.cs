using Twin.Actors.Circuit;

namespace Twin.Actors.Units;

/// <summary>
/// Numbers a unit's events, and limits their rate during a hiccup (a protection that trips and recovers over and over). After
/// five similar events within a second, further ones are folded: they are held back, and one event a second is emitted with their
/// count.
/// </summary>
internal sealed class EventLog(EventLogState state)
{
    private const int MaxUnfoldedEvents = 5;
    private const long FoldNs = VirtualTime.Second;

    private readonly List<AlikeEvents> groups = [.. state.Alike];
    private long seq = state.Seq;
    private long? hiccupSinceNs = state.HuntingSinceNs;

    /// <summary>The events that this instance has emitted, with their sequence numbers.</summary>
    public ImmutableArray<UnitEvent>.Builder Events { get; } = ImmutableArray.CreateBuilder<UnitEvent>();

    /// <summary>Whether <see cref="Events"/> has a <c>fail</c> or a <c>latched</c> event.</summary>
    public bool HasEmittedFailOrLatch { get; private set; }

    /// <summary>When <see cref="Flush"/> should next be called.</summary>
    public long DueNs { get; private set; } = state.DueNs;

    /// <summary>Whether a steady hiccup is repeating its events, and none of them is a FAIL event.</summary>
    public bool RepeatsWithoutFailEvents =>
        hiccupSinceNs is not null && !groups.Exists(group => group.Last is FailChanged && HasMoreToCome(group));

    public EventLogState GetState(long nowNs) =>
        new(seq, [.. groups.Where(group => !HasExpired(group, nowNs))], DueNs, hiccupSinceNs);

    /// <summary>Emits an event, or holds it back if too many similar events have just occurred.</summary>
    public void Add(UnitEvent unitEvent, long nowNs)
    {
        switch (unitEvent)
        {
            case Latched:
                // A latch is never folded, and the held events that led to it are emitted first.
                EmitHeld(nowNs, about: null);
                Emit(unitEvent, nowNs);
                break;
            case CommandApplied:
                EmitHeld(nowNs, about: unitEvent);
                Emit(unitEvent, nowNs);
                break;
            default:
                AddFoldable(unitEvent, nowNs);
                break;
        }
    }

    /// <summary>
    /// Emits all held events. The groups keep their order, so the last event emitted matches the present state.
    /// </summary>
    public void Flush(long nowNs)
    {
        EmitHeld(nowNs, about: null);
        DueNs = hiccupSinceNs is null ? VirtualTime.Never : nowNs + FoldNs;
    }

    /// <summary>
    /// Ends one measuring window of a hiccup. If the hiccup is steady, the converter is no longer simulated cycle by cycle, and
    /// the window's events are extrapolated at the rate just measured.
    /// </summary>
    public void ObserveHiccup(long windowNs, bool isSteady, long nowNs)
    {
        RemoveExpired(nowNs);
        var counts = groups.ConvertAll(CountAboutSameSubject);
        for (var i = 0; i < groups.Count; i++)
        {
            var group = groups[i];
            var isPartOfHiccup = group.InWindow > 0 && group.Last is Detected or Released or FailChanged;
            var willRepeat = isSteady && isPartOfHiccup && counts[i] > 1;
            var perSecond = willRepeat ? counts[i] / VirtualTime.ToSeconds(windowNs) : 0;
            groups[i] = group with { InWindow = 0, PerSecond = perSecond, Credited = 0 };
        }

        if (groups.Exists(group => group.PerSecond > 0))
        {
            hiccupSinceNs = nowNs;
            DueNs = Math.Min(DueNs, nowNs + FoldNs);
        }
    }

    /// <summary>Stops extrapolating, since the rail is stepped again and raises its own events.</summary>
    public void EndSteadyHiccup(long nowNs)
    {
        Extrapolate(nowNs);
        hiccupSinceNs = null;
        for (var i = 0; i < groups.Count; i++)
        {
            if (groups[i].PerSecond > 0)
            {
                // Act as if five events had just occurred, so that the next ones are folded too.
                ImmutableArray<long> recentNs = [.. Enumerable.Repeat(nowNs, MaxUnfoldedEvents)];
                groups[i] = groups[i] with { PerSecond = 0, Credited = 0, RecentNs = recentNs };
            }
        }
    }

    private static bool HasMoreToCome(AlikeEvents group) => group.Held > 0 || group.PerSecond > 0;

    private static bool HasExpired(AlikeEvents group, long nowNs) =>
        group is { Held: 0, PerSecond: 0 } && nowNs - group.RecentNs[^1] >= FoldNs;

    /// <summary>Whether two events are the same but for their trace, and for the wording of a cause or a warning.</summary>
    private static bool AreAlike(UnitEvent one, UnitEvent other)
    {
        if (one.GetType() != other.GetType())
        {
            return false;
        }

        if (one is Detected or RuleBroken)
        {
            return GetSubject(one) == GetSubject(other);
        }

        var withSameTrace = one.Traceparent == other.Traceparent ? one : one with { Traceparent = other.Traceparent };
        return withSameTrace == other;
    }

    private static FoldingSubject GetSubject(UnitEvent unitEvent) => unitEvent switch
    {
        Detected detected => new FoldingSubject(detected.Protection, detected.Channel),
        Released released => new FoldingSubject(released.Protection, released.Channel),
        FailChanged { Pin: { } pin } => new FoldingSubject(Pin: pin),
        FailChanged pinless => new FoldingSubject(pinless.Protection, pinless.Channel, Name: pinless.Kind),
        RuleBroken warning => new FoldingSubject(Name: warning.Rule),
        _ => new FoldingSubject(Name: unitEvent.Kind),
    };

    private void AddFoldable(UnitEvent unitEvent, long nowNs)
    {
        var index = FindGroup(unitEvent, nowNs);
        var earlier = index >= 0 ? groups[index] : null;
        var recentNs = earlier?.RecentNs ?? [];
        var held = earlier?.Held ?? 0;

        var isRecentFull = recentNs.Length == MaxUnfoldedEvents;
        var isTooFrequent = isRecentFull && nowNs - recentNs[0] < FoldNs;
        var isFolded = held > 0 || isTooFrequent;
        if (isFolded)
        {
            DueNs = Math.Min(DueNs, nowNs + FoldNs);
        }
        else
        {
            EmitHeld(nowNs, about: unitEvent);
            Emit(unitEvent, nowNs);
        }

        // The group moves to the end of the list. Expired groups are dropped only when a new one is added.
        if (earlier is null)
        {
            RemoveExpired(nowNs);
        }
        else
        {
            groups.RemoveAt(index);
        }

        var keptNs = isRecentFull ? recentNs.AsSpan()[1..] : recentNs.AsSpan();
        var inWindow = (earlier?.InWindow ?? 0) + 1;
        groups.Add(new AlikeEvents(unitEvent, RecentNs: [.. keptNs, nowNs], Held: isFolded ? held + 1 : 0, inWindow));
    }

    /// <summary>The index of the group that an event belongs to, or -1.</summary>
    private int FindGroup(UnitEvent unitEvent, long nowNs)
    {
        for (var index = groups.Count - 1; index >= 0; index--)
        {
            if (!HasExpired(groups[index], nowNs) && AreAlike(groups[index].Last, unitEvent))
            {
                return index;
            }
        }

        return -1;
    }

    /// <summary>Detections and their releases share the higher of their two counts, so that they stay in step.</summary>
    private long CountAboutSameSubject(AlikeEvents group)
    {
        var subject = GetSubject(group.Last);
        return groups.Where(other => GetSubject(other.Last) == subject).Max(other => other.InWindow);
    }

    private void RemoveExpired(long nowNs) => groups.RemoveAll(group => HasExpired(group, nowNs));

    /// <summary>
    /// Adds to each group's held count the events that a steady hiccup would have raised by now: rate x time, less the events
    /// already counted.
    /// </summary>
    private void Extrapolate(long nowNs)
    {
        if (hiccupSinceNs is not { } sinceNs)
        {
            return;
        }

        for (var i = 0; i < groups.Count; i++)
        {
            var group = groups[i];
            var total = (long)(group.PerSecond * VirtualTime.ToSeconds(nowNs - sinceNs));
            groups[i] = group with { Held = group.Held + total - group.Credited, Credited = total };
        }
    }

    /// <param name="about">If not null, only the groups with the same subject as this event are emitted.</param>
    private void EmitHeld(long nowNs, UnitEvent? about)
    {
        Extrapolate(nowNs);
        for (var i = 0; i < groups.Count; i++)
        {
            var group = groups[i];
            if (group.Held <= 0)
            {
                continue;
            }

            if (about is null || GetSubject(group.Last) == GetSubject(about))
            {
                Emit(group.Last with { Repeats = group.Held }, nowNs);
                groups[i] = group with { Held = 0 };
            }
        }
    }

    private void Emit(UnitEvent unitEvent, long nowNs)
    {
        seq++;
        HasEmittedFailOrLatch |= unitEvent is FailChanged or Latched;
        Events.Add(unitEvent with { Seq = seq, T = VirtualTime.ToSeconds(nowNs) });
    }

    /// <summary>What an event is about. A detection and its release have the same subject, as do a pin's two edges.</summary>
    private readonly record struct FoldingSubject(
        Protection? Protection = null, int? Channel = null, FailPin? Pin = null, string? Name = null);
}
