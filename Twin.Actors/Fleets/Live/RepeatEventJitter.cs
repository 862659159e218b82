using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Fleets.Live;

/// <summary>
/// Spreads out a partition's stuck units. Those that stuck together are due together, once a second, and a new FAIL event would
/// wait behind them all in the journal and on the broker.
/// </summary>
internal sealed class RepeatEventJitter
{
    /// <summary>Assumed. It is long because every partition has such a crowd at the same moment.</summary>
    private const long RoomNs = 150 * VirtualTime.Millisecond;

    /// <summary>Short of the second after which a unit is due again.</summary>
    private const long WidestNs = 900 * VirtualTime.Millisecond;

    private readonly HashSet<LiveUnit> units = [];

    /// <summary>Notes whether a unit chatters, and gives how long after it is due it runs. One alone runs on time.</summary>
    public long DelayNs(LiveUnit unit, bool chatters)
    {
        if (!chatters)
        {
            Leave(unit);
            return 0;
        }

        units.Add(unit);
        var widthNs = Math.Min(WidestNs, (units.Count - 1) * RoomNs);
        return widthNs / 1000 * (long)(Variation.SeedFor(2, unit.Id) % 1000);
    }

    public void Leave(LiveUnit unit) => units.Remove(unit);
}
