using System.Runtime.CompilerServices;
using Twin.Actors.Chips;

namespace Twin.Actors.Circuit;

/// <summary>The coil, its switches and the peak-current modulator: one switching cycle in closed form.</summary>
internal readonly struct PowerStage
{
    // Assumed: a Schottky diode, and the resistance of the coil with the switches or with the diodes.
    private const double DiodeVolts = 0.35;
    private const double OnOhms = 0.14;
    private const double OffOhms = 0.1;

    private readonly double perHenry, onOhms, senseOhms, rampVolts, maxDuty, limitAmperes, offDropVolts;
    private readonly bool buck, boost, cutOff, coilShorted;

    public PowerStage(Wiring wiring, Conditions conditions, double periodSeconds)
    {
        var (device, spec, topology) = (wiring.Device, wiring.Chip.Converter, wiring.Device.Board.Topology);
        var rCs = conditions.IsShort(Part.RCs) ? 0 : conditions.Ohms(wiring.Model, Part.RCs);
        var cOut = conditions.Drifted(wiring.Model, Part.COut) ?? 0;

        // Assumed: the ceramic capacitors on the board leave 1 % when c_out is open.
        OutFarads = Math.Max(1e-12, conditions.IsOpen(Part.COut) ? cOut / 100 : cOut);
        perHenry = 1 / Math.Max(1e-12, conditions.Drifted(wiring.Model, Part.L) ?? 0);
        (buck, boost) = (topology == Topology.Buck, topology == Topology.Boost);
        (cutOff, coilShorted) = (conditions.IsOpen(Part.RCs) || conditions.IsOpen(Part.L), conditions.IsShort(Part.L));
        (onOhms, senseOhms) = (rCs + OnOhms, rCs * device.Of(spec.SenseGain));
        (OffsetVolts, rampVolts, maxDuty) =
            (device.Of(spec.Offset), Math.Max(1e-6, device.Of(spec.Ramp)), device.Of(spec.MaxDuty));
        offDropVolts = topology == Topology.BuckBoost ? 2 * DiodeVolts : DiodeVolts;
        limitAmperes = double.PositiveInfinity;
        foreach (var comparator in wiring.Comparators)
        {
            limitAmperes = comparator.Pin == SensedPin.CsPin && rCs > 0 ? Math.Min(limitAmperes, comparator.Trip / rCs) : limitAmperes;
        }

        Stiff = periodSeconds * perHenry * Math.Max(10 * periodSeconds / OutFarads, 2 * onOhms) > 1;
    }

    public double OutFarads { get; }

    /// <summary>No pulse begins until COMP is over this.</summary>
    public double OffsetVolts { get; }

    /// <summary>A part is so small that straight slopes would overshoot what the circuit can do within one cycle.</summary>
    private bool Stiff { get; }

    /// <summary>What VOUT cannot fall under: a boost's input feeds it through the coil and the diode.</summary>
    public double FloorVolts(double vcc) => boost && !cutOff && vcc > DiodeVolts ? vcc - DiodeVolts : 0;

    /// <summary>Moves the coil's current through one cycle, and gives the charge that reached the output.</summary>
    /// <param name="compVolts">0 when the cycle has no pulse.</param>
    /// <param name="peak">The current as the switch opened.</param>
    /// <param name="limited">The pulse was ended by OCP.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Cycle(
        ref double amperes, double vcc, double vout, double compVolts, double seconds, out double peak, out bool limited)
    {
        if (cutOff || coilShorted)
        {
            limited = !cutOff && compVolts > OffsetVolts && double.IsFinite(limitAmperes);
            return amperes = peak = 0;
        }

        (limited, peak) = (false, amperes);
        var (onSeconds, coulombs) = (0.0, 0.0);
        if (compVolts > OffsetVolts)
        {
            var drive = buck ? vcc - vout : vcc;
            var rise = (drive - (amperes * onOhms)) * perHenry;
            var closing = (senseOhms * rise * seconds) + rampVolts;
            var room = compVolts - OffsetVolts - (senseOhms * amperes);
            onSeconds = room <= 0 ? 0 : room < maxDuty * closing ? room * (seconds / closing) : maxDuty * seconds;
            peak = amperes + (rise * onSeconds);
            if (Stiff)
            {
                peak = Math.Min(peak, Math.Max(amperes, drive / onOhms));
            }

            if (Math.Max(amperes, peak) >= limitAmperes)
            {
                limited = true;
                (onSeconds, peak) = amperes >= limitAmperes ? (0, amperes) : ((limitAmperes - amperes) / rise, limitAmperes);
            }

            peak = peak > 0 ? peak : 0;
            coulombs = buck ? (amperes + peak) * 0.5 * onSeconds : 0;
        }

        var against = vout + offDropVolts - (boost ? vcc : 0);
        var (fall, offSeconds) = ((against + (peak * OffOhms)) * perHenry, seconds - onSeconds);
        var end = peak - (fall * offSeconds);
        amperes = end > 0 ? end : 0;
        coulombs += end >= 0 ? (peak + end) * 0.5 * offSeconds : 0.5 * peak * peak / fall;
        return Stiff ? Bounded(ref amperes, coulombs, peak, against, buck ? vcc - vout : 0) : coulombs;
    }

    private double Bounded(ref double amperes, double coulombs, double peak, double against, double buckHeadroom)
    {
        // Into a shorted boost output only resistance limits the current. Elsewhere the coil has only its energy to give.
        if (against < 0)
        {
            amperes = -against / OffOhms;
            return 0;
        }

        var swing = Math.Sqrt((against * against) + (peak * peak / (perHenry * OutFarads))) - against;
        var most = (swing + Math.Max(0, buckHeadroom)) * OutFarads;
        amperes = coulombs > most ? 0 : amperes;
        return Math.Min(coulombs, most);
    }
}
