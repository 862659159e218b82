using Twin.Actors.Circuit;

namespace Twin.Actors.Units;

/// <summary>
/// Numbers a unit's events, and keeps a hiccup from flooding them. Past five alike within a second, it holds further ones back
/// and folds them into one a second, which carries their count.
/// </summary>
internal sealed class EventLog(EventLogState state)
{
    private const int MostUnfolded = 5;
    private const long FoldNs = VirtualTime.Second;

    private readonly List<AlikeEvents> groups = [.. state.Alike];
    private long seq = state.Seq;
    private long? hiccupSinceNs = state.HuntingSinceNs;

    /// <summary>The events that have come out of this instance, numbered.</summary>
    public ImmutableArray<UnitEvent>.Builder Events { get; } = ImmutableArray.CreateBuilder<UnitEvent>();

    /// <summary>When <see cref="Flush"/> should next be called.</summary>
    public long DueNs { get; private set; } = state.DueNs;

    /// <summary>A steady hiccup repeats its events, and no FAIL event is among those to come out.</summary>
    public bool RepeatsWithoutFailEvents =>
        hiccupSinceNs is not null && !groups.Exists(group => group.Last is FailChanged && HasMoreToCome(group));

    public EventLogState GetState(long nowNs) =>
        new(seq, [.. groups.Where(group => !HasExpired(group, nowNs))], DueNs, hiccupSinceNs);

    /// <summary>Lets an event out, or holds it back if too many like it have just come.</summary>
    public void Add(UnitEvent unitEvent, long nowNs)
    {
        switch (unitEvent)
        {
            case Latched:
                // Never folded, and all that led up to it comes out before it.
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

    /// <summary>Lets out all that is held back. The groups keep their order, so the last event tells how things stand.</summary>
    public void Flush(long nowNs)
    {
        EmitHeld(nowNs, about: null);
        DueNs = hiccupSinceNs is null ? VirtualTime.Never : nowNs + FoldNs;
    }

    /// <summary>
    /// Ends a window of a hiccup. If the hiccup is steady, the events that came in the window go on at the same rate.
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
                // As if five had just come, so that the next ones are folded too.
                ImmutableArray<long> recentNs = [.. Enumerable.Repeat(nowNs, MostUnfolded)];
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

        var isRecentFull = recentNs.Length == MostUnfolded;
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

        // The group moves to the end of the list. A new group is the occasion to drop old ones.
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

    /// <summary>Holds the events that a steady hiccup would have raised by now: rate x time, less those counted before.</summary>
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

    /// <param name="about">Where given, only the groups with the same subject as this event come out.</param>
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
        Events.Add(unitEvent with { Seq = seq, T = VirtualTime.ToSeconds(nowNs) });
    }

    /// <summary>What an event is about. A detection and its release have the same subject, as do a pin's two edges.</summary>
    private readonly record struct FoldingSubject(
        Protection? Protection = null, int? Channel = null, FailPin? Pin = null, string? Name = null);
}
