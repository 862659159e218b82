using Twin.Actors.Chips;

namespace Twin.Actors.Circuit;

/// <summary>The comparators on VOUT, on its dividers and on r_cs, and what they do to the converter at once.</summary>
internal sealed class RailSensors
{
    private readonly Wiring wiring;
    private readonly Control control;
    private readonly double ovpRatio;
    private readonly double fbRatio;

    /// <summary>A fault keeps CS past OCP's level even between pulses.</summary>
    private readonly bool isOcpHeld;

    /// <summary>The VOUT at which pre-boost ends.</summary>
    private readonly double preBoostEndsVolts;

    // Most looks at the comparators find VOUT where none of them changes, so the last comparison is kept.
    private Comparison last = new(Tripped: 0, QuietVout: Interval.Empty, IsOcpTripped: false);

    public RailSensors(Wiring wiring, Conditions conditions, Control control)
    {
        this.wiring = wiring;
        this.control = control;
        isOcpHeld = StageFaults.Find(wiring.Model, conditions) is { HoldsOcp: true };

        // pin = VOUT x bottom / (top + bottom) (BD81A74, "Over Voltage Protection").
        var ovpBottomOhms = conditions.Ohms(wiring.Model, Part.ROvpBottom);
        var ovpOhms = conditions.Ohms(wiring.Model, Part.ROvpTop) + ovpBottomOhms;
        var fbBottomOhms = conditions.Ohms(wiring.Model, Part.RFbBottom);
        var fbOhms = conditions.Ohms(wiring.Model, Part.RFbTop) + fbBottomOhms;
        ovpRatio = ovpBottomOhms / ovpOhms;
        fbRatio = fbBottomOhms / fbOhms;
        DividerSiemens = (1 / ovpOhms) + (1 / fbOhms);

        if (wiring.Chip.Converter.PreBoost is { } preBoost)
        {
            preBoostEndsVolts = wiring.Device.GetValue(preBoost.Until) / DividerRatio(preBoost.Pin);
        }
    }

    /// <summary>The load that the two dividers put on VOUT.</summary>
    public double DividerSiemens { get; }

    /// <summary>A pin's share of VOUT.</summary>
    public double DividerRatio(SensedPin pin) => pin switch
    {
        SensedPin.OvpPin => ovpRatio,
        SensedPin.FbPin => fbRatio,
        _ => 1,
    };

    /// <summary>Updates the rail's comparators and ends pre-boost. Returns the VOUT over which neither changes again.</summary>
    public Interval UpdateComparators(ref Rail rail)
    {
        var quietVout = Interval.All;
        if (control.Active)
        {
            UpdateComparison(rail);
            rail.Tripped = last.Tripped;
            quietVout = last.QuietVout;
        }
        else
        {
            rail.Tripped = 0;
        }

        rail.PreBoost &= rail.Volts < preBoostEndsVolts;
        if (rail.PreBoost)
        {
            return quietVout with { High = Math.Min(quietVout.High, Math.BitDecrement(preBoostEndsVolts)) };
        }

        return quietVout;
    }

    public bool StopsSwitching(ulong tripped) => control.StopSwitching
        || (tripped == last.Tripped ? last.StopsSwitching : IsInEffect(ProtectionEffect.StopSwitching, tripped));

    public bool DischargesSs(ulong tripped) => control.DischargeSs
        || (tripped == last.Tripped ? last.DischargesSs : IsInEffect(ProtectionEffect.DischargeSs, tripped));

    private void UpdateComparison(in Rail rail)
    {
        // The power stage has compared the coil's current already.
        var isOcpTripped = rail.OcpHoldCycles > 0 || isOcpHeld;
        var isUnchanged = rail.Tripped == last.Tripped && isOcpTripped == last.IsOcpTripped;
        if (!isUnchanged || !last.QuietVout.Contains(rail.Volts))
        {
            last = Compare(rail, isOcpTripped);
        }
    }

    private Comparison Compare(in Rail rail, bool isOcpTripped)
    {
        var quietVout = Interval.All;
        var tripped = 0UL;
        for (var bit = 0; bit < wiring.Comparators.Length; bit++)
        {
            var comparator = wiring.Comparators[bit];
            if (comparator.Pin == SensedPin.CsPin)
            {
                tripped = tripped.With(bit, isOcpTripped);
            }
            else if (Wiring.IsRailPin(comparator.Pin))
            {
                var ratio = DividerRatio(comparator.Pin);
                var onVout = comparator with { Trip = comparator.Trip / ratio, Release = comparator.Release / ratio };
                var isTripped = onVout.IsTripped(rail.Tripped.Has(bit), rail.Volts);
                tripped = tripped.With(bit, isTripped);
                quietVout = quietVout.Intersect(onVout.QuietRange(isTripped));
            }
        }

        var stopsSwitching = IsInEffect(ProtectionEffect.StopSwitching, tripped);
        var dischargesSs = IsInEffect(ProtectionEffect.DischargeSs, tripped);
        return new Comparison(tripped, quietVout, isOcpTripped, stopsSwitching, dischargesSs);
    }

    private bool IsInEffect(ProtectionEffect effect, ulong tripped)
    {
        foreach (var wired in wiring.Rules)
        {
            if (wired.IsAppliedByConverter && wired.Rule.Meanwhile == effect && wired.IsTripped(tripped))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The comparators' outputs, the VOUT over which they hold, and what they do to the converter.</summary>
    private readonly record struct Comparison(
        ulong Tripped, Interval QuietVout, bool IsOcpTripped, bool StopsSwitching = false, bool DischargesSs = false);
}
