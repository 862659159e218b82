namespace Twin.Actors.Circuit;

internal sealed partial class Converter
{
    /// <summary>A coast ends this far past a level, so that rounding cannot leave it on the near side.</summary>
    private const double PastVolts = 1e-6;

    /// <summary>Assumed: a rail this close to where it is heading has arrived.</summary>
    private const double RestVolts = 5e-3;

    /// <summary>Takes the coast under way up to a moment, and ends it there.</summary>
    public void CoastTo(ref Rail rail, ref SettlingWindow window, long toNs)
    {
        var (seconds, highSeconds) = ((toNs - rail.AtNs) * 1e-9, Pwm.HighBetween(rail.AtNs, toNs) * 1e-9);
        var volts = shorted ? 0 : Math.Max(rail.VoltsAt(toNs), stage.FloorVolts(vcc.At(toNs)));
        var drawnCoulombs = Math.Abs(rail.Volts - volts) * stage.OutFarads;
        window.Add(volts, (rail.Volts + volts) / 2, rail.CompCapVolts, seconds, highSeconds, drawnCoulombs);

        rail.SsVolts = SsAfter(rail, toNs - rail.AtNs);
        rail.CompCapVolts = rail.Led && !amplifier.Shorted ? rail.SsVolts : rail.CompCapVolts;
        rail.CompVolts = rail.CompCapVolts;
        rail.TrailingPulses = Pwm.IsHigh(toNs - 1) ? trailingPulses : 0;
        rail.Lit = highSeconds > 0 || Pwm.IsHigh(toNs);
        rail.LitVolts = rail.Lit ? volts : rail.LitVolts;

        // The switching cycles start afresh, so that one PWM period can be just like the last.
        (rail.AtNs, rail.Volts, rail.SweepPhase, rail.Coast) = (toNs, volts, 0, default);
    }

    /// <summary>
    /// Begins a coast if no pulse can come and COMP will not move. True when VOUT will not move either, for good.
    /// </summary>
    private bool PlanCoast(ref Rail rail, long latestNs, Interval lit)
    {
        // With the LEDs dark and the switch stopped, PWM changes nothing, and one coast can span any number of its edges.
        var dark = stopped && Pwm.Dimmed && piece.GatedAmperes == default && lit.Holds(rail.Volts)
            && (!Active || StaysIdle(rail, high: true));
        var (high, edgeNs) = dark ? (true, VirtualTime.Never) : (Pwm.IsHigh(rail.AtNs), Pwm.NextEdge(rail.AtNs));
        if (rail.OcpHold > 0 || rail.CarriedUntilNs > rail.AtNs
            || (Active && (edgeNs - rail.AtNs < 2 * PeriodNs || !StaysIdle(rail, high))))
        {
            return false;
        }

        var floor = shorted ? 0 : stage.FloorVolts(vcc.At(rail.AtNs));
        var amperes = rail.Volts <= floor ? 0
            : piece.UngatedAmperes.At(rail.Volts) + dischargeAmperes + (high ? piece.GatedAmperes.At(rail.Volts) : 0);
        var siemens = piece.UngatedAmperes.PerVolt + (high ? piece.GatedAmperes.PerVolt : 0);
        var level = Math.Min(rail.Volts, Math.Max(quiet.Low, high ? lit.Low : 0)) - PastVolts;
        var heading = amperes <= 0 ? rail.Volts : Math.Max(floor, rail.Volts - (amperes / Math.Max(siemens, 1e-30)));
        var supplyMovesNs = floor > 0 || vcc.VoltsPerSecond > 0 ? vcc.NoticeablyAfter(rail.AtNs) : VirtualTime.Never;
        if (edgeNs == VirtualTime.Never && supplyMovesNs == VirtualTime.Never && heading > level
            && rail.Volts - heading < RestVolts)
        {
            rail.LitVolts = rail.Volts = Math.Max(heading, level + PastVolts);
            return true;
        }

        var coast =
            new Coast(0, -Math.Max(0, amperes) / stage.OutFarads, Math.Max(0, siemens) / stage.OutFarads, Math.Max(floor, level));
        var endNs = Math.Min(VirtualTime.After(rail.AtNs, coast.NsToLowest(rail.Volts)), Math.Min(edgeNs, supplyMovesNs));
        rail.Coast = coast with { EndNs = Math.Min(endNs, latestNs) };
        return false;
    }

    private bool StaysIdle(in Rail rail, bool high)
    {
        var pinVolts = piece.LowestPinVolts.At(rail.Volts);
        if (!high && !rail.PreBoost)
        {
            return rail.TrailingPulses == 0;
        }

        if (pinVolts > lsdetVolts || ssCeilingVolts == 0)
        {
            return true;
        }

        // COMP rests on one of its clamps. A falling VOUT lifts it off the lower one only in the next piece of the load.
        return !rail.Led && (pinVolts > amplifier.TargetVolts
            ? rail.CompCapVolts == 0
            : stopped && rail.CompCapVolts == ssCeilingVolts);
    }
}
