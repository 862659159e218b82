using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Fleets.Live;

/// <summary>
/// Staggers the runs of units that are in a steady hiccup (a protection that trips and recovers over and over). Such a unit runs
/// only once a second, to report its repeated events. Without jitter, units that began together would all be due together, and a
/// new FAIL event would queue behind them in the journal and on the broker.
/// </summary>
internal sealed class RepeatEventJitter
{
    /// <summary>Assumed. It is long because every other partition may have such units due at the same moment.</summary>
    private const long SpreadPerUnitNs = 150 * VirtualTime.Millisecond;

    /// <summary>Must be less than one second, when the unit is due again.</summary>
    private const long WidestSpreadNs = 900 * VirtualTime.Millisecond;

    /// <summary>The spread is divided into this many slots, and a unit's id picks one.</summary>
    private const int SlotCount = 1000;

    /// <summary>Hashed with a unit's id, this gives its slot, unrelated to its partition and its heartbeat.</summary>
    private const ulong SlotSeed = 2;

    private readonly HashSet<LiveUnit> repeatingUnits = [];

    public bool Contains(LiveUnit unit) => repeatingUnits.Contains(unit);

    /// <summary>Notes that a unit only repeats its events. Adding a unit twice is harmless.</summary>
    public void Add(LiveUnit unit) => repeatingUnits.Add(unit);

    public void Remove(LiveUnit unit) => repeatingUnits.Remove(unit);

    /// <summary>The delay to add to a repeating unit's next run. It is zero if no other unit is repeating.</summary>
    public long GetDelayNs(LiveUnit unit)
    {
        var spreadNs = Math.Min(WidestSpreadNs, (repeatingUnits.Count - 1) * SpreadPerUnitNs);
        var slot = (long)(Variation.DeriveSeed(SlotSeed, unit.Id) % SlotCount);
        return spreadNs / SlotCount * slot;
    }
}
