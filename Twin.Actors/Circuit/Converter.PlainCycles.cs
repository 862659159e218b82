using System.Runtime.CompilerServices;

namespace Twin.Actors.Circuit;

/// <summary>
/// A shorter loop for plain cycles, which most are: PWM is high throughout, the amplifier drives COMP, a pulse comes, and
/// nothing limits it. The arithmetic is that of <see cref="RunCycles"/>, in the same order, so the results are the same to the
/// bit. A cycle that turns out not to be plain is left for <see cref="RunCycles"/> to take.
/// </summary>
internal sealed partial class Converter
{
    /// <summary>Whether the cycle after one that had a pulse may be plain.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool MayRunPlainCycles(in Rail rail, PwmLevel pwm) =>
        isCircuitPlain && pwm.IsHigh && rail is { PwmWasHigh: true, WasPulseCut: false, CompFollowsSs: false, OcpHoldCycles: 0 };

    /// <summary>Takes plain cycles that end before a moment and leave VOUT within a range.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void RunPlainCycles(ref Rail rail, ref SettlingWindow window, long beforeNs, Interval allowedVout)
    {
        var cycleNs = CycleNs(rail.SweepPhase);
        var seconds = cycleNs * 1e-9;
        var perFarad = 1 / StepFarads(loadPiece, seconds, highSeconds: seconds);
        var floorVolts = stage.FloorVolts(vcc.Volts);
        var unclampedVout = allowedVout.Intersect(new Interval(floorVolts, CeilingVolts));

        var volts = rail.Volts;
        var coilAmperes = rail.CoilAmperes;
        var compCapVolts = rail.CompCapVolts;
        while (rail.AtNs + cycleNs < beforeNs)
        {
            var unlimitedSsVolts = rail.SsVolts + (ssVoltsPerSecond * seconds);
            var isSsUnderCeiling = unlimitedSsVolts < ssCeilingVolts;
            var ssVolts = isSsUnderCeiling ? unlimitedSsVolts : ssCeilingVolts;
            var lowestPinVolts = loadPiece.LowestPinVolts.ValueAt(volts);
            var compVolts = amplifier.Drive(ref compCapVolts, lowestPinVolts, ssVolts, seconds);
            if (lowestPinVolts > lsdetVolts || compVolts <= stage.OffsetVolts)
            {
                return;
            }

            var coil = stage.RunPlainCycle(coilAmperes, vcc.Volts, volts, compVolts, seconds);
            var drawnCoulombs = DrawnCoulombs(loadPiece, volts, seconds, highSeconds: seconds);
            volts += (coil.OutputCoulombs - drawnCoulombs) * perFarad;
            if (coil.HitOcp || coil.PeakAmperes > peakLimit.Amperes || !unclampedVout.Contains(volts))
            {
                return;
            }

            // The cycle is plain, so it is kept.
            CountPulseUnderLimit(ref rail, ref window);
            coilAmperes = coil.EndAmperes;
            rail.AtNs += cycleNs;
            rail.Volts = volts;
            rail.VoltsAtPwmHigh = volts;
            rail.CoilAmperes = coilAmperes;
            rail.PeakAmperes = coil.PeakAmperes;
            rail.CompCapVolts = compCapVolts;
            rail.CompVolts = compVolts;
            rail.SsVolts = ssVolts;
            window.Pulses++;
            window.AddStep(volts, volts, compCapVolts, seconds, highSeconds: seconds, drawnCoulombs);
            if (isSsUnderCeiling && compVolts >= ssVolts && ssVoltsPerSecond > 0)
            {
                window.SsLimited = true;
            }

            // With spread spectrum, the next cycle has another length.
            if (clock.SweepHertz != 0)
            {
                AdvanceSweep(ref rail, seconds);
                cycleNs = CycleNs(rail.SweepPhase);
                seconds = cycleNs * 1e-9;
                perFarad = 1 / StepFarads(loadPiece, seconds, highSeconds: seconds);
            }
        }
    }
}
