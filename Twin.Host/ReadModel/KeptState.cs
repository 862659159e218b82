using Twin.Actors.Packing;

namespace Twin.Host.ReadModel;

/// <summary>A unit's newest state, packed, with its outline at hand. Thread-safe.</summary>
internal sealed class KeptState
{
    private PackedValue<UnitState> packed;
    private long seq;
    private DateTime? time;

    public KeptState(string unit, UnitState state)
    {
        Outline = UnitOutline.Of(unit, state);
        Overwrite(state);
    }

    public UnitOutline Outline { get; private set; }

    /// <summary>If the unit comes back, it gets another.</summary>
    public bool IsRemoved { get; set; }

    /// <summary>A lower seq with a later time is newer: the unit's numbering has begun again.</summary>
    public bool IsNewerThan(UnitState state)
    {
        lock (this)
        {
            return state.Seq < seq && state.Time <= time;
        }
    }

    public void Overwrite(UnitState state)
    {
        var outline = UnitOutline.Of(Outline.Unit, state);

        // It is its own lock, since a fleet may have a million.
        lock (this)
        {
            packed.Overwrite(state with { Unit = null, Labels = null });
            seq = state.Seq;
            time = state.Time;
            if (outline != Outline)
            {
                Outline = outline;
            }
        }
    }

    public UnitState Read()
    {
        lock (this)
        {
            var state = packed.Read() ?? throw new InvalidOperationException("No state was kept.");
            return state with { Unit = Outline.Unit, Labels = Outline.Labels };
        }
    }
}
