using System.Runtime.CompilerServices;

namespace Twin.Actors.Circuit;

internal sealed partial class Converter
{
    /// <summary>Assumed: the cycles with no limited pulse after which OCP counts as released.</summary>
    private const int OcpHoldCycles = 100;

    /// <summary>Assumed: where the model stops following an output that nothing limits or loads.</summary>
    private const double CeilingVolts = 500;

    /// <summary>Takes switching cycles until one needs a closer look. False when time ran out first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Switch(ref Rail state, ref SettlingWindow sums, long untilNs, Interval lit)
    {
        // Copies, so that the loop runs in registers.
        var (rail, window, load) = (state, sums, piece);
        var (edgeNs, high, inTime) = (long.MinValue, false, true);
        while (true)
        {
            var sweep = clock.SweepDepth * (1 - Math.Abs((2 * rail.SweepPhase) - 1));
            var ns = sweep > 0 ? (long)(PeriodNs / (1 - sweep)) : PeriodNs;
            var endNs = rail.AtNs + ns;
            if (endNs > untilNs)
            {
                inTime = false;
                break;
            }

            var highNs = high ? ns : 0;
            if (endNs >= edgeNs)
            {
                var fromNs = Math.Clamp(rail.CarriedUntilNs, rail.AtNs, endNs);
                highNs = Math.Min(ns, rail.CarriedHighNs + Pwm.HighBetween(fromNs, endNs));
                (rail.CarriedHighNs, high, edgeNs) =
                    (0, Pwm.IsHigh(endNs), rail.CarriedUntilNs > endNs ? endNs : Pwm.NextEdge(endNs));
            }

            var (seconds, highSeconds, capBefore) = (ns * 1e-9, highNs * 1e-9, rail.CompCapVolts);
            var supply = vcc.VoltsPerSecond == 0 ? vcc.Volts : vcc.At(rail.AtNs);
            var driven = highNs > 0 || rail.PreBoost;
            var pulses = Regulate(ref rail, ref window, load.LowestPinVolts.At(rail.Volts), seconds, highSeconds);

            var (coulombs, peak, limited) = (0.0, 0.0, false);
            if (pulses || rail.CoilAmperes > 0)
            {
                var compVolts = pulses ? rail.CompVolts : 0;
                coulombs = stage.Cycle(ref rail.CoilAmperes, supply, rail.Volts, compVolts, seconds, out peak, out limited);
                window.Pulses += pulses ? 1 : 0;
            }

            var drawn = Charge(ref rail, load, coulombs, supply, seconds, highSeconds);
            window.Add(rail.Volts, rail.Volts, rail.CompCapVolts, seconds, highSeconds, drawn);

            var ocpChanged = limited ? rail.OcpHold == 0 : rail.OcpHold == 1;
            rail.OcpHold = limited ? OcpHoldCycles : Math.Max(0, rail.OcpHold - 1);
            rail.TrailingPulses = highNs > 0 ? trailingPulses : Math.Max(0, rail.TrailingPulses - 1);
            rail.SweepPhase += clock.SweepHertz * seconds;
            rail.SweepPhase -= rail.SweepPhase >= 1 ? Math.Floor(rail.SweepPhase) : 0;
            (rail.AtNs, rail.Lit, rail.PeakAmperes) = (endNs, highNs > 0, peak);
            rail.LitVolts = rail.Lit ? rail.Volts : rail.LitVolts;
            rail.Idle = !pulses && rail.CoilAmperes == 0 && rail.OcpHold == 0 && (rail.CompCapVolts == capBefore || !driven)
                && (rail.Lit || rail.TrailingPulses == 0);
            if (ocpChanged || rail.Idle || endNs >= window.EndNs || !quiet.Holds(rail.Volts)
                || (rail.Lit && !lit.Holds(rail.Volts)))
            {
                break;
            }
        }

        (state, sums) = (rail, window);
        return inTime;
    }

    /// <summary>Moves SS and COMP through one cycle, and says whether it has a pulse.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Regulate(ref Rail rail, ref SettlingWindow window, double lowestPinVolts, double seconds, double highSeconds)
    {
        var (drivenSeconds, lsdet) = (rail.PreBoost ? seconds : highSeconds, lowestPinVolts > lsdetVolts);
        var ssVolts = rail.SsVolts + (ssVoltsPerSecond * seconds);
        rail.SsVolts = ssVolts < ssCeilingVolts ? ssVolts : ssCeilingVolts;
        rail.Led = rail.Led && rail.Volts < fullCurrentVolts && rail.SsVolts < ssEndVolts;
        rail.CompVolts = rail.Led ? rail.CompCapVolts = amplifier.Shorted ? 0 : rail.SsVolts
            : drivenSeconds > 0 && !lsdet ? amplifier.Drive(ref rail.CompCapVolts, lowestPinVolts, rail.SsVolts, drivenSeconds)
            : rail.CompCapVolts;
        window.SsLimited |= rail.CompVolts >= rail.SsVolts && ssVolts < ssCeilingVolts && ssVoltsPerSecond > 0;
        return (drivenSeconds > 0 || rail.TrailingPulses > 0) && !lsdet && !stopped && rail.CompVolts > stage.OffsetVolts;
    }

    /// <summary>Moves VOUT by what the coil gave less what the load drew, and gives the latter.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Charge(ref Rail rail, in LoadPiece load, double coulombs, double supply, double seconds, double highSeconds)
    {
        var drawn = (load.GatedAmperes.At(rail.Volts) * highSeconds)
            + ((load.UngatedAmperes.At(rail.Volts) + dischargeAmperes) * seconds);

        // The load is taken at the end of the step, which keeps a small c_out stable.
        var farads = stage.OutFarads + (load.GatedAmperes.PerVolt * highSeconds) + (load.UngatedAmperes.PerVolt * seconds);
        var (volts, floor) = (rail.Volts + ((coulombs - drawn) * (1 / farads)), stage.FloorVolts(supply));
        rail.Volts = shorted ? 0 : volts < floor ? floor : volts > CeilingVolts ? CeilingVolts : volts;
        return drawn;
    }
}
