using Twin.Actors.Chips;

namespace Twin.Actors.Circuit;

/// <summary>The comparators on VOUT, its dividers and r_cs, and what they do to the converter at once.</summary>
internal sealed class RailSensors
{
    private readonly Wiring wiring;
    private readonly Control control;
    private readonly double ovpRatio, fbRatio;

    public RailSensors(Wiring wiring, Conditions conditions, Control control)
    {
        (this.wiring, this.control) = (wiring, control);
        double Ohms(Part part) => conditions.Ohms(wiring.Model, part);
        var (ovpOhms, fbOhms) = (Ohms(Part.ROvpTop) + Ohms(Part.ROvpBottom), Ohms(Part.RFbTop) + Ohms(Part.RFbBottom));
        (ovpRatio, fbRatio) = (Ohms(Part.ROvpBottom) / ovpOhms, Ohms(Part.RFbBottom) / fbOhms);
        DividerSiemens = (1 / ovpOhms) + (1 / fbOhms);
        PreBoostEndsVolts = wiring.Chip.Converter.PreBoost is { } spec ? wiring.Device.Of(spec.Until) / Ratio(spec.Pin) : 0;
    }

    public double DividerSiemens { get; }

    public double PreBoostEndsVolts { get; }

    /// <summary>A pin's share of VOUT.</summary>
    public double Ratio(SensedPin pin) => pin == SensedPin.OvpPin ? ovpRatio : pin == SensedPin.FbPin ? fbRatio : 1;

    /// <summary>Updates the comparators' answers, and gives the VOUT over which they stay as they are.</summary>
    public Interval Look(ref Rail rail)
    {
        var (quiet, tripped) = (Interval.All, 0UL);
        for (var bit = 0; control.Active && bit < wiring.Comparators.Length; bit++)
        {
            var comparator = wiring.Comparators[bit];
            if (comparator.Pin == SensedPin.CsPin)
            {
                tripped = tripped.With(bit, rail.OcpHold > 0);
            }
            else if (Wiring.OnRail(comparator.Pin))
            {
                var ratio = Ratio(comparator.Pin);
                var onVout = comparator with { Trip = comparator.Trip / ratio, Release = comparator.Release / ratio };
                tripped = tripped.With(bit, onVout.Answer(rail.Tripped.Has(bit), rail.Volts));
                quiet = quiet.Within(onVout.Quiet(tripped.Has(bit)));
            }
        }

        rail.Tripped = tripped;
        rail.PreBoost &= rail.Volts < PreBoostEndsVolts;
        return rail.PreBoost ? quiet with { High = Math.Min(quiet.High, Math.BitDecrement(PreBoostEndsVolts)) } : quiet;
    }

    public bool StopsSwitching(ulong tripped) => control.StopSwitching || Acts(ProtectionEffect.StopSwitching, tripped);

    public bool DischargesSs(ulong tripped) => control.DischargeSs || Acts(ProtectionEffect.DischargeSs, tripped);

    private bool Acts(ProtectionEffect effect, ulong tripped)
    {
        foreach (var wired in wiring.Rules)
        {
            if (wired.OnRail && wired.Rule.Meanwhile == effect && wired.Holding(tripped) != 0)
            {
                return true;
            }
        }

        return false;
    }
}
