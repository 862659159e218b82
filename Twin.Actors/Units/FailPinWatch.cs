using Twin.Actors.Blocks;
using Twin.Actors.Circuit;

namespace Twin.Actors.Units;

/// <summary>Ends an <see cref="Advance"/> at the first instant after its start at which a FAIL pin has another level.</summary>
internal sealed class FailPinWatch(Wiring wiring, long startNs)
{
    private PinLevels? levelsAtStart;
    private bool hasPinlessFailChanged;

    /// <summary>As of the last <see cref="FindEndNs"/>.</summary>
    public bool HasChanged { get; private set; }

    /// <summary>A chip with no FAIL pin has only its <c>fail</c> events to go by.</summary>
    public void Observe(UnitEvent raised, long nowNs) =>
        hasPinlessFailChanged |= raised is FailChanged { Pin: null } && nowNs > startNs;

    /// <summary>With the blocks at rest: now if the pins have changed, or else how far it is safe to run.</summary>
    public long FindEndNs(Conditions conditions, ProtectionsState protections, long nowNs, long untilNs)
    {
        var reader = new FailPinReader(wiring, conditions, protections);
        var levels = reader.Read(nowNs);
        if (nowNs == startNs)
        {
            levelsAtStart = levels;
        }

        HasChanged = hasPinlessFailChanged || levels != levelsAtStart;
        return HasChanged ? nowNs : reader.FindChangeWithVccNs(nowNs, untilNs);
    }
}
