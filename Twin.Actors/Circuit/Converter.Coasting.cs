namespace Twin.Actors.Circuit;

/// <summary>
/// Coasting: while no pulse can come, and COMP stands still or only rises with SS, VOUT is one exponential and needs no cycles.
/// </summary>
internal sealed partial class Converter
{
    /// <summary>A coast ends this far past a level, so that rounding cannot leave it on the near side.</summary>
    private const double OvershootVolts = 1e-6;

    /// <summary>Assumed: a rail this close to its final voltage has arrived.</summary>
    private const double RestVolts = 5e-3;

    /// <summary>Stands in for a conductance of 0 in a division.</summary>
    private const double LeastSiemens = 1e-30;

    /// <summary>Takes the coast under way up to a moment, and ends it there.</summary>
    public void EndCoastAt(ref Rail rail, ref SettlingWindow window, long toNs)
    {
        // A converter that was rebuilt during the coast has not worked out its trailing pulses yet.
        UpdateTrailing(ref rail);

        var seconds = (toNs - rail.AtNs) * 1e-9;
        var highSeconds = Pwm.HighNsBetween(rail.AtNs, toNs) * 1e-9;
        var volts = isVoutShorted ? 0 : Math.Max(rail.VoltsAt(toNs), stage.FloorVolts(vcc.VoltsAt(toNs)));

        // Q = c_out x dVOUT. The mean is taken as half-way between the two ends.
        var drawnCoulombs = Math.Abs(rail.Volts - volts) * stage.OutFarads;
        var meanVolts = (rail.Volts + volts) / 2;
        window.AddStep(volts, meanVolts, rail.CompCapVolts, seconds, highSeconds, drawnCoulombs);

        var lagVolts = rail.SsVolts - rail.CompCapVolts;
        rail.SsVolts = SsVoltsAfter(rail, toNs - rail.AtNs);
        if (rail.Coast.CompRidesSs)
        {
            rail.CompCapVolts = rail.SsVolts - amplifier.LagVoltsAfter(lagVolts, ssVoltsPerSecond, seconds);
            window.SsLimited = true;
        }
        else if (rail.CompFollowsSs && !amplifier.IsCapShorted)
        {
            rail.CompCapVolts = rail.SsVolts;
        }

        rail.CompVolts = rail.Coast.CompRidesSs ? rail.SsVolts : rail.CompCapVolts;
        rail.TrailingPulses = Pwm.IsHigh(toNs - 1) ? trailingPulses : 0;
        rail.PwmWasHigh = highSeconds > 0 || Pwm.IsHigh(toNs);
        if (rail.PwmWasHigh)
        {
            rail.VoltsAtPwmHigh = volts;
        }

        rail.AtNs = toNs;
        rail.Volts = volts;
        rail.Coast = default;

        // The sweep starts afresh, so that one PWM period can be just like the last.
        rail.SweepPhase = 0;
    }

    /// <summary>
    /// Sets <see cref="Rail.Coast"/> if the rail can coast. Returns true if VOUT will never move again, so that it need not.
    /// </summary>
    private bool PlanCoast(ref Rail rail, long latestNs, Interval channelsQuietVout)
    {
        var pwm = IsPwmIrrelevant(rail, channelsQuietVout)
            ? new PwmLevel(IsHigh: true, UntilNs: VirtualTime.Never)
            : new PwmLevel(Pwm.IsHigh(rail.AtNs), Pwm.NextEdgeNs(rail.AtNs));
        var ridesSsForNs = FindSsRideNs(rail, pwm.IsHigh);
        var ridesSs = ridesSsForNs > 0;
        if (!CanCoast(rail, pwm, ridesSs))
        {
            return false;
        }

        // The load is I(V) = I0 + G x (V - V0), so VOUT heads for V0 - I0 / G, or for its floor.
        var floorVolts = isVoutShorted ? 0 : stage.FloorVolts(vcc.VoltsAt(rail.AtNs));
        var amperes = rail.Volts <= floorVolts ? 0 : LoadAmperes(rail.Volts, pwm.IsHigh);
        var siemens = loadPiece.UngatedAmperes.PerVolt + (pwm.IsHigh ? loadPiece.GatedAmperes.PerVolt : 0);
        var finalVolts = amperes <= 0
            ? rail.Volts
            : Math.Max(floorVolts, rail.Volts - (amperes / Math.Max(siemens, LeastSiemens)));

        // The coast must end at the first of: a watched level, a PWM edge, and a change of VCC that can move the floor.
        var watchedVolts = Math.Max(quietVout.Low, pwm.IsHigh ? channelsQuietVout.Low : 0);
        var stopVolts = Math.Min(rail.Volts, watchedVolts) - OvershootVolts;
        var doesVccMatter = floorVolts > 0 || vcc.VoltsPerSecond > 0;
        var vccChangesNs = doesVccMatter ? vcc.NextNoticeableChangeNs(rail.AtNs) : VirtualTime.Never;
        var interruptedNs = Math.Min(pwm.UntilNs, vccChangesNs);
        if (ridesSs)
        {
            interruptedNs = Math.Min(interruptedNs, VirtualTime.After(rail.AtNs, ridesSsForNs));
        }

        var hasArrived = finalVolts > stopVolts && rail.Volts - finalVolts < RestVolts;
        if (hasArrived && interruptedNs == VirtualTime.Never)
        {
            rail.Volts = Math.Max(finalVolts, stopVolts + OvershootVolts);
            rail.VoltsAtPwmHigh = rail.Volts;
            return true;
        }

        var coast = new Coast(
            EndNs: 0,
            VoltsPerSecond: -Math.Max(0, amperes) / stage.OutFarads,
            DecayPerSecond: Math.Max(0, siemens) / stage.OutFarads,
            LowestVolts: Math.Max(floorVolts, stopVolts));
        var reachesLowestNs = VirtualTime.After(rail.AtNs, coast.NsToLowest(rail.Volts));
        rail.Coast = coast with { EndNs = Math.Min(Math.Min(reachesLowestNs, interruptedNs), latestNs), CompRidesSs = ridesSs };
        return false;
    }

    private double LoadAmperes(double vout, bool isPwmHigh)
    {
        var gatedAmperes = isPwmHigh ? loadPiece.GatedAmperes.ValueAt(vout) : 0;
        return loadPiece.UngatedAmperes.ValueAt(vout) + dischargeAmperes + gatedAmperes;
    }

    /// <summary>With the LEDs dark and the switch stopped, PWM changes nothing, and one coast can span many edges.</summary>
    private bool IsPwmIrrelevant(in Rail rail, Interval channelsQuietVout)
    {
        if (!isSwitchingStopped || !Pwm.IsDimmed)
        {
            return false;
        }

        var areLedsDark = loadPiece.GatedAmperes == default;
        if (!areLedsDark || !channelsQuietVout.Contains(rail.Volts))
        {
            return false;
        }

        return !IsActive || WillStayIdle(rail, isPwmHigh: true);
    }

    private bool CanCoast(in Rail rail, PwmLevel pwm, bool ridesSs)
    {
        // OCP's hold and a carried PWM pulse are both used up cycle by cycle.
        if (rail.OcpHoldCycles > 0 || rail.CarriedUntilNs > rail.AtNs)
        {
            return false;
        }

        if (!IsActive)
        {
            return true;
        }

        var edgeNs = clock.ExpectedPwm is null || isSwitchingStopped ? pwm.UntilNs : ExpectedPwm.NextEdgeNs(rail.AtNs);
        var isEdgeNear = edgeNs - rail.AtNs < 2 * PeriodNs;
        return !isEdgeNear && (ridesSs || WillStayIdle(rail, pwm.IsHigh));
    }

    /// <summary>For how long COMP will ride SS up to the offset, where pulses begin; 0 if it does not ride it.</summary>
    private long FindSsRideNs(in Rail rail, bool isPwmHigh)
    {
        var isCompDriven = (isPwmHigh || rail.PreBoost) && !rail.CompFollowsSs;
        var willSsPassOffset = ssVoltsPerSecond > 0 && rail.SsVolts < stage.OffsetVolts && stage.OffsetVolts < ssCeilingVolts;
        if (!isCompDriven || !willSsPassOffset)
        {
            return 0;
        }

        // A falling VOUT only adds to the amplifier's current.
        var lowestPinVolts = loadPiece.LowestPinVolts.ValueAt(rail.Volts);
        var ns = VirtualTime.FromSeconds((stage.OffsetVolts - rail.SsVolts) / ssVoltsPerSecond);
        var canRide = amplifier.CanRideSs(lowestPinVolts, rail.SsVolts - rail.CompCapVolts, ssVoltsPerSecond);
        return canRide && ns > PeriodNs ? ns : 0;
    }

    /// <summary>Whether no pulse can come, and COMP cannot move, while PWM stays at a level.</summary>
    private bool WillStayIdle(in Rail rail, bool isPwmHigh)
    {
        var isCompDriven = isPwmHigh || rail.PreBoost;
        if (!isCompDriven)
        {
            return rail.TrailingPulses == 0;
        }

        // LSDET holds COMP where it is, and a discharged SS holds it at 0 V.
        var lowestPinVolts = loadPiece.LowestPinVolts.ValueAt(rail.Volts);
        if (lowestPinVolts > lsdetVolts || ssCeilingVolts == 0)
        {
            return true;
        }

        if (rail.CompFollowsSs)
        {
            return false;
        }

        // Otherwise COMP must rest on the clamp that the amplifier pushes it against. A falling VOUT lifts it off the lower
        // one only in the next piece of the load, where the coast ends anyway.
        if (lowestPinVolts > amplifier.TargetVolts)
        {
            return rail.CompCapVolts == 0;
        }

        return isSwitchingStopped && rail.CompCapVolts == ssCeilingVolts;
    }
}
