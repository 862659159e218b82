using System.Runtime.CompilerServices;
using Twin.Actors.Chips;

namespace Twin.Actors.Circuit;

/// <summary>The power stage as <see cref="StageFaults"/> connects it. None of this is on a sound stage's path.</summary>
internal readonly partial struct PowerStage
{
    /// <summary>Assumed: where a FET breaks down when an open diode leaves the coil's current no other way.</summary>
    private const double AvalancheVolts = 60;

    /// <summary>Assumed: one FET's part of <see cref="SwitchPathOhms"/>.</summary>
    private const double FetOhms = 0.04;

    /// <summary>Assumed: the coil's part of it.</summary>
    private const double CoilOhms = 0.06;

    /// <summary>A step of dV across the coil and c_out drives a peak of about dV / (sqrt(L / c_out) + R_on).</summary>
    private double SurgeOhms => Math.Sqrt(1 / (perHenry * OutFarads)) + onOhms;

    /// <summary>Where VOUT goes at once: up to its floor, or to what a short ties it to. It does not ring.</summary>
    public double LimitVout(double vout, double vcc)
    {
        var isTied = faults is { TiesVoutToVcc: true } or { TiesVoutToGround: true };
        return isTied ? FloorVolts(vcc) : Math.Max(vout, FloorVolts(vcc));
    }

    /// <summary>Whether a shorted fet_high trips OCP as it lifts VOUT to its floor.</summary>
    public bool DoesInrushHitOcp(double vout, double vcc)
    {
        if (faults is null || !faults.IsShort(Part.FetHigh))
        {
            return false;
        }

        return (FloorVolts(vcc) - vout) / SurgeOhms >= ocpAmperes;
    }

    /// <summary>The share of VCC that reaches VOUT, before the diode's drop, while nothing switches.</summary>
    private static double FindFloorShare(StageFaults faults, double rCsOhms)
    {
        if (!faults.IsCoilOnVcc || faults.IsOpen(Part.DiodeOut) || faults.TiesVoutToGround)
        {
            return 0;
        }

        if (!faults.ShortsVcc)
        {
            return 1;
        }

        // A low-side r_cs lies under the shorted FET, and divides VCC with the coil.
        return faults.SensesLowSide ? rCsOhms / (rCsOhms + CoilOhms) : 0;
    }

    /// <summary>The voltage at the coil's input end.</summary>
    private static double InputEndVolts(StageFaults faults, bool isSwitchOn, double vcc)
    {
        if (isSwitchOn || faults.IsCoilOnVcc)
        {
            return vcc;
        }

        return faults.IsOpen(Part.DiodeFreewheel) ? vcc - AvalancheVolts : -DiodeVolts;
    }

    private static CoilEnd FindOutputEnd(StageFaults faults, bool isSwitchOn, double vout)
    {
        if (faults.IsLowSideShorted)
        {
            return new CoilEnd(Volts: 0, FeedsVout: false);
        }

        if (faults.IsBuck || faults.IsShort(Part.DiodeOut))
        {
            return new CoilEnd(vout, FeedsVout: true);
        }

        if (isSwitchOn && !faults.IsLowSideOpen)
        {
            return new CoilEnd(Volts: 0, FeedsVout: false);
        }

        return faults.IsOpen(Part.DiodeOut)
            ? new CoilEnd(AvalancheVolts, FeedsVout: false)
            : new CoilEnd(vout + DiodeVolts, FeedsVout: true);
    }

    /// <summary>
    /// In a boost with diode_out shorted, the pulses empty c_out and the coil refills it, again and again, in half-sines whose
    /// mean is 2 / pi of their peak. This is the share of VCC that they lose in r_cs and the coil. Where OCP discharges SS
    /// the pulses are too rare for that.
    /// </summary>
    private double FindRefillLossShare(Chip chip, double rCsOhms)
    {
        var keepsPulsing = chip.FindRule(Protection.Ocp)?.Meanwhile != ProtectionEffect.DischargeSs;
        return keepsPulsing ? 2 / Math.PI * (rCsOhms + CoilOhms) / SurgeOhms : 0;
    }

    /// <summary>The two straight lines of a sound cycle, between the voltages that the faults leave at the coil.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private CoilCycle RunFaultyCycle(
        StageFaults failed, double startAmperes, double vcc, double vout, double compVolts, double seconds)
    {
        var hasPulse = compVolts > OffsetVolts;
        if (!failed.StillSwitches)
        {
            var hitsOcp = hasPulse && failed.ShortsPulses && double.IsFinite(ocpAmperes);
            return new CoilCycle(EndAmperes: 0, PeakAmperes: 0, OutputCoulombs: 0, hitsOcp);
        }

        var whileOn = FindOutputEnd(failed, isSwitchOn: true, vout);
        var acrossVolts = InputEndVolts(failed, isSwitchOn: true, vcc) - whileOn.Volts;
        var pulse = hasPulse
            ? RunHeavyPulse(startAmperes, acrossVolts, compVolts, seconds)
            : new SwitchPulse(Seconds: 0, PeakAmperes: startAmperes, HitOcp: false);
        var onCoulombs = whileOn.FeedsVout ? (startAmperes + pulse.PeakAmperes) * 0.5 * pulse.Seconds : 0;

        var whileOff = FindOutputEnd(failed, isSwitchOn: false, vout);
        var againstVolts = whileOff.Volts - InputEndVolts(failed, isSwitchOn: false, vcc);
        if (failed.IsOpen(Part.DiodeFreewheel))
        {
            // The avalanche's current still passes r_cs and the FET.
            againstVolts += pulse.PeakAmperes * (onOhms - DiodePathOhms);
        }

        var cycle = FinishCycle(pulse, onCoulombs, againstVolts, seconds);
        if (isStiff)
        {
            cycle = LimitByEnergy(cycle, againstVolts, buckHeadroomVolts: whileOn.FeedsVout ? acrossVolts : 0);
        }

        var coulombs = whileOff.FeedsVout ? cycle.OutputCoulombs : 0;
        if (failed.IsShort(Part.DiodeOut) && !failed.IsLowSideOpen)
        {
            // fet_low empties c_out through the short: Q = c_out x VOUT x (1 - exp(-t_on / (R_fet x c_out)))
            coulombs -= OutFarads * vout * (1 - Math.Exp(-pulse.Seconds / (FetOhms * OutFarads)));
        }

        return cycle with { OutputCoulombs = coulombs };
    }

    /// <summary>
    /// A faulty stage often runs at its limit, where the drop in R_on decides what it delivers. So the pulse is taken a second
    /// time, with the drop at its mean current in place of its first.
    /// </summary>
    private SwitchPulse RunHeavyPulse(double startAmperes, double acrossVolts, double compVolts, double seconds)
    {
        var estimate = RunPulse(startAmperes, acrossVolts, compVolts, seconds);
        var extraDropVolts = (estimate.PeakAmperes - startAmperes) * 0.5 * onOhms;
        return RunPulse(startAmperes, acrossVolts - extraDropVolts, compVolts, seconds);
    }

    /// <summary>The voltage at the coil's output end, and whether its current goes on into c_out.</summary>
    private readonly record struct CoilEnd(double Volts, bool FeedsVout);
}
