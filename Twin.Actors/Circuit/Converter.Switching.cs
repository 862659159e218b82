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
    private bool Switch(ref Rail state, ref SettlingWindow sums, long untilNs, Band lit)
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
                (rail.CarriedHighNs, high, edgeNs) = (0, Pwm.IsHigh(endNs), rail.CarriedUntilNs > endNs ? endNs : Pwm.NextEdge(endNs));
            }

            var (seconds, highSeconds, supply) = (ns * 1e-9, highNs * 1e-9, vcc.VoltsPerSecond == 0 ? vcc.Volts : vcc.At(rail.AtNs));
            var (capBefore, pinVolts) = (rail.CompCapVolts, load.LowestPinVolts.At(rail.Volts));
            var (driven, lsdet) = (highNs > 0 || rail.PreBoost, pinVolts > lsdetVolts);

            var ssVolts = rail.SsVolts + (ssVoltsPerSecond * seconds);
            rail.SsVolts = ssVolts < ssCeilingVolts ? ssVolts : ssCeilingVolts;
            rail.Led = rail.Led && rail.Volts < fullCurrentVolts && rail.SsVolts < ssEndVolts;
            rail.CompVolts = rail.Led ? rail.CompCapVolts = amplifier.Shorted ? 0 : rail.SsVolts
                : driven && !lsdet ? amplifier.Drive(ref rail.CompCapVolts, pinVolts, rail.SsVolts, rail.PreBoost ? seconds : highSeconds)
                : rail.CompCapVolts;
            window.SsLimited |= rail.CompVolts >= rail.SsVolts && ssVolts < ssCeilingVolts && ssVoltsPerSecond > 0;

            var pulses = (driven || rail.TrailingPulses > 0) && !lsdet && !stopped && rail.CompVolts > stage.OffsetVolts;
            rail.TrailingPulses = highNs > 0 ? trailingPulses : Math.Max(0, rail.TrailingPulses - 1);
            var (coulombs, peak, limited) = (0.0, 0.0, false);
            if (pulses || rail.CoilAmperes > 0)
            {
                var compVolts = pulses ? rail.CompVolts : 0;
                coulombs = stage.Cycle(ref rail.CoilAmperes, supply, rail.Volts, compVolts, seconds, out peak, out limited);
                window.Pulses += pulses ? 1 : 0;
            }

            // The load is taken at the end of the step, which keeps a small c_out stable.
            var drawn = (load.GatedAmperes.At(rail.Volts) * highSeconds) + ((load.UngatedAmperes.At(rail.Volts) + dischargeAmperes) * seconds);
            var perFarad = 1 / (stage.OutFarads + (load.GatedAmperes.PerVolt * highSeconds) + (load.UngatedAmperes.PerVolt * seconds));
            var (volts, floor) = (rail.Volts + ((coulombs - drawn) * perFarad), stage.FloorVolts(supply));
            rail.Volts = shorted ? 0 : volts < floor ? floor : volts > CeilingVolts ? CeilingVolts : volts;

            var ocpChanged = limited ? rail.OcpHold == 0 : rail.OcpHold == 1;
            rail.OcpHold = limited ? OcpHoldCycles : Math.Max(0, rail.OcpHold - 1);
            rail.SweepPhase += clock.SweepHertz * seconds;
            rail.SweepPhase -= rail.SweepPhase >= 1 ? Math.Floor(rail.SweepPhase) : 0;
            (rail.AtNs, rail.Lit, rail.PeakAmperes) = (endNs, highNs > 0, peak);
            rail.LitVolts = highNs > 0 ? rail.Volts : rail.LitVolts;
            rail.Idle = !pulses && rail.CoilAmperes == 0 && rail.OcpHold == 0 && (rail.CompCapVolts == capBefore || !driven)
                && (highNs > 0 || rail.TrailingPulses == 0);

            window.VoltSeconds += rail.Volts * seconds;
            window.LitVoltSeconds += rail.Volts * highSeconds;
            window.LitSeconds += highSeconds;
            window.CompVoltSeconds += rail.CompCapVolts * seconds;
            window.DrawnCoulombs += drawn;
            window.LowestVolts = rail.Volts < window.LowestVolts ? rail.Volts : window.LowestVolts;
            window.HighestVolts = rail.Volts > window.HighestVolts ? rail.Volts : window.HighestVolts;
            if (ocpChanged || rail.Idle || endNs >= window.EndNs || !quiet.Holds(rail.Volts) || (rail.Lit && !lit.Holds(rail.Volts)))
            {
                break;
            }
        }

        (state, sums) = (rail, window);
        return inTime;
    }
}
