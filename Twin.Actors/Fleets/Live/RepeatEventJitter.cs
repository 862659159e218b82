using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Fleets.Live;

/// <summary>
/// Spreads out the runs of a partition's units that are in a lasting hiccup, and so only repeat their events once a second.
/// Units that began together would be due together, and a new FAIL event would wait behind them all in the journal and on the
/// broker.
/// </summary>
internal sealed class RepeatEventJitter
{
    /// <summary>Assumed. It is long because every other partition may have such units due at the same moment.</summary>
    private const long SpreadPerUnitNs = 150 * VirtualTime.Millisecond;

    /// <summary>Less than the second after which a unit is due again.</summary>
    private const long WidestSpreadNs = 900 * VirtualTime.Millisecond;

    /// <summary>The spread is divided into this many slots, and a unit's id picks one.</summary>
    private const int SlotCount = 1000;

    /// <summary>Hashed with a unit's id, this gives its slot, unrelated to its partition and its heartbeat.</summary>
    private const ulong SlotSeed = 2;

    private readonly HashSet<LiveUnit> repeatingUnits = [];

    /// <summary>Notes that a unit only repeats its events. It may be noted already.</summary>
    public void Add(LiveUnit unit) => repeatingUnits.Add(unit);

    public void Remove(LiveUnit unit) => repeatingUnits.Remove(unit);

    /// <summary>How long after it is due a unit that has been added is to run. If it is the only one, it runs on time.</summary>
    public long GetDelayNs(LiveUnit unit)
    {
        var spreadNs = Math.Min(WidestSpreadNs, (repeatingUnits.Count - 1) * SpreadPerUnitNs);
        var slot = (long)(Variation.DeriveSeed(SlotSeed, unit.Id) % SlotCount);
        return spreadNs / SlotCount * slot;
    }
}
