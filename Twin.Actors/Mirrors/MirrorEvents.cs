using Twin.Actors.Circuit;
using Twin.Actors.Units;

namespace Twin.Actors.Mirrors;

/// <summary>
/// Numbers a real unit's events. They pass through an <see cref="EventLog"/> on the samples' own time, so that a chattering pin
/// is folded as a simulated one is.
/// </summary>
/// <param name="seq">The number of the unit's last event.</param>
internal sealed class MirrorEvents(long seq, EventLogState? stored)
{
    /// <summary>The events raised since the last update, which are not numbered yet.</summary>
    private readonly List<UnitEvent> pending = [];

    private EventLogState state = (stored ?? new EventLogState(0, [])) with { Seq = seq };

    public long Seq => state.Seq;

    public void Raise(UnitEvent unitEvent) => pending.Add(unitEvent);

    public void RaiseAll(ImmutableArray<UnitEvent> events) => pending.AddRange(events);

    /// <summary>Call when the unit's <c>t</c> starts again, so that no event is folded into one from before.</summary>
    public void ForgetRecent() => state = new EventLogState(state.Seq, []);

    /// <summary>Numbers and hands over the pending events. Going offline releases those that are held back.</summary>
    public ImmutableArray<UnitEvent> Take(double elapsedSeconds, DateTime? time, bool isOnline)
    {
        var nowNs = VirtualTime.FromSeconds(elapsedSeconds);
        var areFoldedEventsDue = state.DueNs <= nowNs;
        if (pending.Count == 0 && !areFoldedEventsDue)
        {
            return [];
        }

        var log = new EventLog(state);
        if (areFoldedEventsDue || !isOnline)
        {
            log.Flush(nowNs);
        }

        foreach (var raised in pending)
        {
            log.Add(raised, nowNs);
        }

        pending.Clear();
        state = log.GetState(nowNs);
        return [.. log.Events.Select(numbered => numbered with { T = elapsedSeconds, Time = time })];
    }

    /// <summary>Null while there is no event into which a repeat would be folded.</summary>
    public EventLogState? ToStored() => state.Alike.IsEmpty ? null : state;
}
