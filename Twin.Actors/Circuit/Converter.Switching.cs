using System.Runtime.CompilerServices;

namespace Twin.Actors.Circuit;

/// <summary>
/// The switching cycle. This is the hottest code of the twin: each step of it is inlined into <see cref="RunCycles"/>, and
/// compares by hand where Math.Min and Math.Clamp would spend time on NaN.
/// </summary>
internal sealed partial class Converter
{
    /// <summary>Assumed: OCP counts as released after this many cycles with no limited pulse.</summary>
    private const int OcpReleaseCycles = 100;

    /// <summary>Assumed: where the model stops following an output that nothing limits or loads.</summary>
    private const double CeilingVolts = 500;

    /// <summary>Takes cycles until a comparator, the load or the window needs a look. False if time ran out first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool RunCycles(ref Rail rail, ref SettlingWindow window, long untilNs, Interval channelsQuietVout)
    {
        ref readonly var load = ref loadPiece;
        var pwm = new PwmLevel(IsHigh: false, UntilNs: long.MinValue);
        while (true)
        {
            var cycleNs = CycleNs(rail.SweepPhase);
            var endNs = rail.AtNs + cycleNs;
            if (endNs > untilNs)
            {
                return false;
            }

            // 1. How long is PWM high in this cycle?
            var highNs = TakePwmHighNs(ref rail, ref pwm, cycleNs, endNs);
            var seconds = cycleNs * 1e-9;
            var highSeconds = highNs * 1e-9;
            var vccVolts = vcc.VoltsPerSecond == 0 ? vcc.Volts : vcc.VoltsAt(rail.AtNs);

            // 2. SS and COMP move, and decide whether the switch closes.
            var compCapBefore = rail.CompCapVolts;
            var hasPulse = Regulate(ref rail, ref window, load.LowestPinVolts.ValueAt(rail.Volts), seconds, highSeconds);

            // 3. The coil charges and discharges. A pulse that soft start cuts is taken again, shorter.
            var coil = default(CoilCycle);
            if (hasPulse || rail.CoilAmperes > 0)
            {
                coil = stage.RunCycle(rail.CoilAmperes, vccVolts, rail.Volts, hasPulse ? rail.CompVolts : 0, seconds);
                if (hasPulse)
                {
                    window.Pulses++;
                    rail.WasPulseCut = LimitPeak(ref rail, ref window, coil.PeakAmperes);
                    coil = rail.WasPulseCut ? RunCutCycle(rail.CoilAmperes, vccVolts, rail.Volts, seconds) : coil;
                }

                rail.CoilAmperes = coil.EndAmperes;
            }

            // 4. c_out takes what the coil gave, less what the load drew.
            var drawnCoulombs = ChargeOutput(ref rail, load, coil.OutputCoulombs, vccVolts, seconds, highSeconds);
            window.AddStep(rail.Volts, rail.Volts, rail.CompCapVolts, seconds, highSeconds, drawnCoulombs);

            // 5. The cycle's counters move on.
            var hasOcpChanged = UpdateOcp(ref rail, coil.HitOcp);
            FinishCycle(ref rail, endNs, seconds, wasPwmHigh: highNs > 0, coil.PeakAmperes);
            rail.Idle = !hasPulse && WasCycleIdle(rail, compCapBefore);
            if (hasOcpChanged || rail.Idle || endNs >= window.EndNs || HasLeftQuietVout(rail, channelsQuietVout))
            {
                return true;
            }

            if (hasPulse && MayRunPlainCycles(rail, pwm))
            {
                var beforeNs = Math.Min(Math.Min(untilNs, window.EndNs), pwm.UntilNs);
                RunPlainCycles(ref rail, ref window, beforeNs, quietVout.Intersect(channelsQuietVout));
            }
        }
    }

    /// <summary>
    /// Spread spectrum, 3 (4): f = fosc x (1 - depth x triangle), so T = T0 / (1 - depth x triangle). The triangle goes from
    /// 0 to 1 and back over one sweep.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long CycleNs(double sweepPhase)
    {
        var triangle = 1 - Math.Abs((2 * sweepPhase) - 1);
        var slowdown = clock.SweepDepth * triangle;
        return slowdown > 0 ? (long)(PeriodNs / (1 - slowdown)) : PeriodNs;
    }

    /// <summary>How long PWM is high in a cycle. The waveform is consulted only in a cycle that reaches an edge.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long TakePwmHighNs(ref Rail rail, ref PwmLevel pwm, long cycleNs, long endNs)
    {
        if (endNs < pwm.UntilNs)
        {
            return pwm.IsHigh ? cycleNs : 0;
        }

        // If the waveform changed within this cycle, the rail carries the old one's high time up to the change.
        var fromNs = Math.Clamp(rail.CarriedUntilNs, rail.AtNs, endNs);
        var highNs = Math.Min(cycleNs, rail.CarriedHighNs + Pwm.HighNsBetween(fromNs, endNs));
        rail.CarriedHighNs = 0;

        var levelEndsNs = rail.CarriedUntilNs > endNs ? endNs : Pwm.NextEdgeNs(endNs);
        pwm = new PwmLevel(Pwm.IsHigh(endNs), levelEndsNs);
        return highNs;
    }

    /// <summary>Moves SS and COMP through one cycle. Returns whether the cycle has a pulse.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Regulate(ref Rail rail, ref SettlingWindow window, double lowestPinVolts, double seconds, double highSeconds)
    {
        // Soft start, 3 (6): dSS/dt = I_SS / c_ss, up to the ceiling.
        var unlimitedSsVolts = rail.SsVolts + (ssVoltsPerSecond * seconds);
        var isSsUnderCeiling = unlimitedSsVolts < ssCeilingVolts;
        rail.SsVolts = isSsUnderCeiling ? unlimitedSsVolts : ssCeilingVolts;

        // Assumed: the amplifier drives COMP only while PWM is high, or all the time in pre-boost (Figure 19, note 1).
        var drivenSeconds = rail.PreBoost ? seconds : highSeconds;
        var isLsdetTripped = lowestPinVolts > lsdetVolts;
        var isInhibited = isLsdetTripped || isSwitchingStopped;

        // Where the loop runs on after PWM has fallen, it skips pulses while VOUT is high, since COMP is slow to fall.
        if (isCompDrivenWhileTrailing && highSeconds == 0 && rail.TrailingPulses > 0)
        {
            drivenSeconds = seconds;
            isInhibited |= lowestPinVolts > stretchSkipVolts;
        }

        // Assumed: COMP cannot rise in the cycle after a cut pulse, or it would wind up.
        var isCompHeld = isLsdetTripped;
        if (rail.WasPulseCut)
        {
            isCompHeld |= lowestPinVolts < amplifier.TargetVolts;
            rail.WasPulseCut = false;
        }

        // BD9421, "Start-up sequence": FB is tied to SS until the LEDs reach their current.
        rail.CompFollowsSs = rail.CompFollowsSs && rail.Volts < fullCurrentVolts && rail.SsVolts < ssEndVolts;
        if (rail.CompFollowsSs)
        {
            rail.CompCapVolts = amplifier.IsCapShorted ? 0 : rail.SsVolts;
            rail.CompVolts = rail.CompCapVolts;
        }
        else if (drivenSeconds > 0 && !isCompHeld)
        {
            rail.CompVolts = amplifier.Drive(ref rail.CompCapVolts, lowestPinVolts, rail.SsVolts, drivenSeconds);
        }
        else
        {
            // COMP is held. No current flows in r_comp, so the pin is at the capacitor's voltage.
            rail.CompVolts = rail.CompCapVolts;
        }

        var isSsRising = isSsUnderCeiling && ssVoltsPerSecond > 0;
        window.SsLimited |= isSsRising && rail.CompVolts >= rail.SsVolts;

        var doesPwmAllowPulse = drivenSeconds > 0 || rail.TrailingPulses > 0;
        return doesPwmAllowPulse && !isInhibited && rail.CompVolts > stage.OffsetVolts;
    }

    /// <summary>Shows the peak limit a pulse that COMP has asked for. Returns whether it cuts the pulse.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool LimitPeak(ref Rail rail, ref SettlingWindow window, double peakAmperes)
    {
        if (peakAmperes > peakLimit.Amperes)
        {
            var isCut = peakLimit.CountHighPulse(ref rail, isSsRising: rail.SsVolts < ssCeilingVolts);
            window.PeakLimited |= isCut;
            return isCut;
        }

        CountPulseUnderLimit(ref rail, ref window);
        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void CountPulseUnderLimit(ref Rail rail, ref SettlingWindow window)
    {
        if (rail.PulsesUntilRegulated > 0)
        {
            PeakLimit.CountLowPulse(ref rail, areLedsFullyOn: rail.Volts >= fullCurrentVolts);
            window.PeakLimitRenewed |= rail.PulsesUntilRegulated == 0;
        }
    }

    /// <summary>A cycle whose pulse ends at the peak limit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private CoilCycle RunCutCycle(double startAmperes, double vccVolts, double vout, double seconds)
    {
        var compVolts = stage.CompVoltsAtPeak(peakLimit.Amperes, startAmperes, vccVolts, vout, seconds);
        return stage.RunCycle(startAmperes, vccVolts, vout, compVolts, seconds);
    }

    /// <summary>Moves VOUT through one cycle. Returns the charge that the load drew.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double ChargeOutput(
        ref Rail rail, in LoadPiece load, double coilCoulombs, double vccVolts, double seconds, double highSeconds)
    {
        // dVOUT = (Q_coil - Q_load) / C
        var drawnCoulombs = DrawnCoulombs(load, rail.Volts, seconds, highSeconds);
        var volts = rail.Volts + ((coilCoulombs - drawnCoulombs) * (1 / StepFarads(load, seconds, highSeconds)));
        rail.Volts = isVoutShorted ? 0 : FastMath.Clamp(volts, stage.FloorVolts(vccVolts), CeilingVolts);
        return drawnCoulombs;
    }

    /// <summary>Q_load = I_sinks x t_high + (I_ungated + I_discharge) x T.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double DrawnCoulombs(in LoadPiece load, double vout, double seconds, double highSeconds) =>
        (load.GatedAmperes.ValueAt(vout) * highSeconds) + ((load.UngatedAmperes.ValueAt(vout) + dischargeAmperes) * seconds);

    /// <summary>
    /// C = c_out + G_sinks x t_high + G_ungated x T, where G = dI/dVOUT. The G terms take the load at the end of the step
    /// (backward Euler), which keeps a small c_out stable.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double StepFarads(in LoadPiece load, double seconds, double highSeconds) =>
        stage.OutFarads + (load.GatedAmperes.PerVolt * highSeconds) + (load.UngatedAmperes.PerVolt * seconds);

    /// <summary>Restarts or runs down OCP's hold. Returns whether OCP trips or releases in this cycle.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool UpdateOcp(ref Rail rail, bool hitOcp)
    {
        if (hitOcp)
        {
            var trips = rail.OcpHoldCycles == 0;
            rail.OcpHoldCycles = OcpReleaseCycles;
            return trips;
        }

        var releases = rail.OcpHoldCycles == 1;
        rail.OcpHoldCycles = Math.Max(0, rail.OcpHoldCycles - 1);
        return releases;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void FinishCycle(ref Rail rail, long endNs, double seconds, bool wasPwmHigh, double peakAmperes)
    {
        rail.AtNs = endNs;
        rail.PeakAmperes = peakAmperes;
        rail.PwmWasHigh = wasPwmHigh;
        if (wasPwmHigh)
        {
            rail.TrailingPulses = trailingPulses;
            rail.VoltsAtPwmHigh = rail.Volts;
        }
        else
        {
            rail.TrailingPulses = Math.Max(0, rail.TrailingPulses - 1);
        }

        AdvanceSweep(ref rail, seconds);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AdvanceSweep(ref Rail rail, double seconds)
    {
        rail.SweepPhase += clock.SweepHertz * seconds;
        if (rail.SweepPhase >= 1)
        {
            rail.SweepPhase -= Math.Floor(rail.SweepPhase);
        }
    }

    /// <summary>Whether a finished cycle with no pulse left everything but VOUT as it was, so that a coast may follow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool WasCycleIdle(in Rail rail, double compCapBefore)
    {
        if (rail.CoilAmperes != 0 || rail.OcpHoldCycles != 0)
        {
            return false;
        }

        var wasCompDriven = rail.PwmWasHigh || rail.PreBoost;
        var hasCompMoved = wasCompDriven && rail.CompCapVolts != compCapBefore;
        var hasPulsesToCome = !rail.PwmWasHigh && rail.TrailingPulses != 0;
        return !hasCompMoved && !hasPulsesToCome;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool HasLeftQuietVout(in Rail rail, Interval channelsQuietVout) =>
        !quietVout.Contains(rail.Volts) || rail.IsSeenOutside(channelsQuietVout);

    /// <summary>PWM's level, and the moment up to which it is known to last.</summary>
    private readonly record struct PwmLevel(bool IsHigh, long UntilNs);
}
