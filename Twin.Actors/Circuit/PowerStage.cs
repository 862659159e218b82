using System.Runtime.CompilerServices;
using Twin.Actors.Chips;

namespace Twin.Actors.Circuit;

/// <summary>
/// The coil, its switches and the peak-current modulator: one switching cycle in closed form. VCC and VOUT are taken as
/// constant within a cycle, so the coil's current is a straight line while the switch is on, and another while it is off.
/// </summary>
/// <remarks>
/// <code>
/// topology     across the coil, switch on   against the coil, switch off   VOUT is fed
/// buck         VCC - VOUT                   VOUT + Vd                      in both phases
/// boost        VCC                          VOUT + Vd - VCC                while off
/// buck-boost   VCC                          VOUT + 2 Vd                    while off
/// </code>
/// The modulator's offset, ramp and k come from the chip file, which gives the origin of each. PowerStage.Faults.cs has the
/// stage with a failed part.
/// </remarks>
internal readonly partial struct PowerStage
{
    /// <summary>Assumed: Vd, the drop of a Schottky diode.</summary>
    private const double DiodeVolts = 0.35;

    /// <summary>Assumed: the resistance of the coil and the switches, without r_cs.</summary>
    private const double SwitchPathOhms = 0.14;

    /// <summary>Assumed: R_off, the resistance of the coil and the diodes.</summary>
    private const double DiodePathOhms = 0.1;

    /// <summary>Assumed: with c_out open, the board's ceramic capacitors leave a hundredth of it.</summary>
    private const double OpenCOutDivisor = 100;

    // These only keep divisions finite.
    private const double LeastFarads = 1e-12;
    private const double LeastHenries = 1e-12;
    private const double LeastRampVolts = 1e-6;

    /// <summary>1 / L.</summary>
    private readonly double perHenry;

    /// <summary>R_on = r_cs + the switch path.</summary>
    private readonly double onOhms;

    /// <summary>k x r_cs: the modulator's volts for each ampere in the coil.</summary>
    private readonly double senseOhms;

    /// <summary>How far the slope compensation rises over one period.</summary>
    private readonly double rampVolts;
    private readonly double maxDuty;
    private readonly double ocpAmperes;
    private readonly double diodeDropVolts;
    private readonly bool isBuck;
    private readonly bool isBoost;

    /// <summary>Null while the stage is connected as designed.</summary>
    private readonly StageFaults? faults;

    // With nothing switching, VOUT is at least floorShare x VCC - floorDropVolts.
    private readonly double floorShare;
    private readonly double floorDropVolts;

    /// <summary>A part is so small that straight lines would overshoot what the circuit can do within one cycle.</summary>
    private readonly bool isStiff;

    public PowerStage(Wiring wiring, Conditions conditions, double periodSeconds, bool isActive)
    {
        var device = wiring.Device;
        var spec = wiring.Chip.Converter;
        var topology = device.Board.Topology;
        isBuck = topology == Topology.Buck;
        isBoost = topology == Topology.Boost;
        diodeDropVolts = topology == Topology.BuckBoost ? 2 * DiodeVolts : DiodeVolts;
        faults = StageFaults.Find(wiring.Model, conditions);

        var cOutFarads = conditions.PartValue(wiring.Model, Part.COut) ?? 0;
        OutFarads = Math.Max(LeastFarads, conditions.IsOpen(Part.COut) ? cOutFarads / OpenCOutDivisor : cOutFarads);
        perHenry = 1 / Math.Max(LeastHenries, conditions.PartValue(wiring.Model, Part.L) ?? 0);

        var rCsOhms = conditions.IsShort(Part.RCs) ? 0 : conditions.Ohms(wiring.Model, Part.RCs);
        onOhms = rCsOhms + SwitchPathOhms;
        senseOhms = rCsOhms * device.GetValue(spec.SenseGain);
        ocpAmperes = FindOcpAmperes(wiring, rCsOhms);
        OffsetVolts = device.GetValue(spec.Offset);
        rampVolts = Math.Max(LeastRampVolts, device.GetValue(spec.Ramp));
        maxDuty = device.GetValue(spec.MaxDuty);

        var soundFloorShare = isBoost ? 1 : 0;
        floorShare = faults is null ? soundFloorShare : FindFloorShare(faults, rCsOhms);
        if (isActive && faults is { TiesVoutToVcc: true, ShortsPulses: true, SensesLowSide: false })
        {
            floorShare -= FindRefillLossShare(wiring.Chip, rCsOhms) * conditions.Pwm.Duty;
        }

        floorDropVolts = faults is { TiesVoutToVcc: true } ? 0 : DiodeVolts;

        // Assumed: straight lines hold while T² <= L x c_out / 10 and T <= L / (2 R_on).
        isStiff = periodSeconds * perHenry * Math.Max(10 * periodSeconds / OutFarads, 2 * onOhms) > 1;
    }

    /// <summary>c_out.</summary>
    public double OutFarads { get; }

    /// <summary>No pulse begins until COMP is over this.</summary>
    public double OffsetVolts { get; }

    /// <summary>It is connected as designed, and straight lines describe it.</summary>
    public bool IsPlain => faults is null && !isStiff;

    /// <summary>I_OCP.</summary>
    public double OcpAmperes => ocpAmperes;

    /// <summary>The COMP that ends a pulse at a current: offset + k x r_cs x i + ramp x t_on / T.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double CompVoltsAtPeak(double peakAmperes, double startAmperes, double vcc, double vout, double seconds)
    {
        var feedsVoutWhileOn = faults is null ? isBuck : FindOutputEnd(faults, isSwitchOn: true, vout).FeedsVout;
        var riseAmperesPerSecond = ((feedsVoutWhileOn ? vcc - vout : vcc) - (startAmperes * onOhms)) * perHenry;
        var onSeconds = peakAmperes > startAmperes ? (peakAmperes - startAmperes) / riseAmperesPerSecond : 0;
        return OffsetVolts + (senseOhms * peakAmperes) + (rampVolts * onSeconds / seconds);
    }

    /// <summary>The lowest that VOUT can be. A boost's input feeds it through the coil and the diode: VCC - Vd.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double FloorVolts(double vcc)
    {
        if (floorShare == 0)
        {
            return 0;
        }

        var volts = (floorShare * vcc) - floorDropVolts;
        return volts > 0 ? volts : 0;
    }

    /// <summary>Takes the coil through one cycle.</summary>
    /// <param name="compVolts">0 when the cycle has no pulse.</param>
    /// <param name="seconds">The period, T.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public CoilCycle RunCycle(double startAmperes, double vcc, double vout, double compVolts, double seconds)
    {
        if (faults is not null)
        {
            return RunFaultyCycle(faults, startAmperes, vcc, vout, compVolts, seconds);
        }

        var pulse = new SwitchPulse(Seconds: 0, PeakAmperes: startAmperes, HitOcp: false);
        if (compVolts > OffsetVolts)
        {
            pulse = RunPulse(startAmperes, AcrossVolts(vcc, vout), compVolts, seconds);
        }

        var againstVolts = AgainstVolts(vcc, vout);
        var cycle = FinishCycle(pulse, PulseCoulombs(startAmperes, pulse), againstVolts, seconds);
        if (isStiff)
        {
            return LimitByEnergy(cycle, againstVolts, buckHeadroomVolts: isBuck ? vcc - vout : 0);
        }

        return cycle;
    }

    /// <summary>As <see cref="RunCycle"/>, for a stage that <see cref="IsPlain"/> and a cycle that has a pulse.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public CoilCycle RunPlainCycle(double startAmperes, double vcc, double vout, double compVolts, double seconds)
    {
        var pulse = RunPulse(startAmperes, AcrossVolts(vcc, vout), compVolts, seconds);
        return FinishCycle(pulse, PulseCoulombs(startAmperes, pulse), AgainstVolts(vcc, vout), seconds);
    }

    /// <summary>I_OCP = V_OCP / r_cs (BD81A74, "Over Current Protection"). With r_cs shorted there is no limit.</summary>
    private static double FindOcpAmperes(Wiring wiring, double rCsOhms)
    {
        var amperes = double.PositiveInfinity;
        foreach (var comparator in wiring.Comparators)
        {
            if (comparator.Pin == SensedPin.CsPin && rCsOhms > 0)
            {
                amperes = Math.Min(amperes, comparator.Trip / rCsOhms);
            }
        }

        return amperes;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double AcrossVolts(double vcc, double vout) => isBuck ? vcc - vout : vcc;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double AgainstVolts(double vcc, double vout) => isBoost ? vout + diodeDropVolts - vcc : vout + diodeDropVolts;

    /// <summary>Only a buck feeds VOUT while the switch is on: Q_on = (i_start + i_peak) / 2 x t_on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double PulseCoulombs(double startAmperes, SwitchPulse pulse) =>
        isBuck ? (startAmperes + pulse.PeakAmperes) * 0.5 * pulse.Seconds : 0;

    /// <summary>The switch is on until the first of: the modulator reaching COMP, the maximum duty, and OCP.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private SwitchPulse RunPulse(double startAmperes, double acrossVolts, double compVolts, double seconds)
    {
        if (startAmperes >= ocpAmperes)
        {
            return new SwitchPulse(Seconds: 0, startAmperes, HitOcp: true);
        }

        // di/dt = (V_across - i_start x R_on) / L
        var riseAmperesPerSecond = (acrossVolts - (startAmperes * onOhms)) * perHenry;
        var onSeconds = ModulatorOnSeconds(startAmperes, riseAmperesPerSecond, compVolts, seconds);
        var peakAmperes = startAmperes + (riseAmperesPerSecond * onSeconds);
        if (isStiff)
        {
            // The current cannot rise past V_across / R_on, however small L is.
            peakAmperes = Math.Min(peakAmperes, Math.Max(startAmperes, acrossVolts / onOhms));
        }

        if (peakAmperes >= ocpAmperes)
        {
            // t_on = (I_OCP - i_start) / (di/dt)
            return new SwitchPulse((ocpAmperes - startAmperes) / riseAmperesPerSecond, ocpAmperes, HitOcp: true);
        }

        return new SwitchPulse(onSeconds, peakAmperes > 0 ? peakAmperes : 0, HitOcp: false);
    }

    /// <summary>
    /// The modulator ends a pulse when k x r_cs x i(t) + ramp x t / T = COMP - offset. Solved for t,
    /// t_on = T x (COMP - offset - k x r_cs x i_start) / (k x r_cs x di/dt x T + ramp), within 0 and the maximum duty.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double ModulatorOnSeconds(double startAmperes, double riseAmperesPerSecond, double compVolts, double seconds)
    {
        var headroomVolts = compVolts - OffsetVolts - (senseOhms * startAmperes);
        if (headroomVolts <= 0)
        {
            return 0;
        }

        var voltsPerPeriod = (senseOhms * riseAmperesPerSecond * seconds) + rampVolts;
        if (headroomVolts < maxDuty * voltsPerPeriod)
        {
            return headroomVolts * (seconds / voltsPerPeriod);
        }

        return maxDuty * seconds;
    }

    /// <summary>Switch off: -di/dt = (V_against + i_peak x R_off) / L, until the period ends or the diode blocks.</summary>
    /// <param name="coulombs">What the pulse itself has delivered.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private CoilCycle FinishCycle(SwitchPulse pulse, double coulombs, double againstVolts, double seconds)
    {
        var peakAmperes = pulse.PeakAmperes;
        var fallAmperesPerSecond = (againstVolts + (peakAmperes * DiodePathOhms)) * perHenry;
        var offSeconds = seconds - pulse.Seconds;
        var endAmperes = peakAmperes - (fallAmperesPerSecond * offSeconds);
        if (endAmperes >= 0)
        {
            // Continuous conduction: Q_off = (i_peak + i_end) / 2 x t_off
            coulombs += (peakAmperes + endAmperes) * 0.5 * offSeconds;
        }
        else
        {
            // Discontinuous conduction: Q_off = i_peak² / (2 x -di/dt)
            coulombs += 0.5 * peakAmperes * peakAmperes / fallAmperesPerSecond;
        }

        return new CoilCycle(endAmperes > 0 ? endAmperes : 0, peakAmperes, coulombs, pulse.HitOcp);
    }

    /// <summary>Holds the cycle of a stiff circuit to what physics allows.</summary>
    /// <param name="buckHeadroomVolts">VCC - VOUT in buck, by which the pulse itself can raise VOUT; otherwise 0.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private CoilCycle LimitByEnergy(CoilCycle cycle, double againstVolts, double buckHeadroomVolts)
    {
        if (againstVolts < 0)
        {
            // Into a shorted boost output only resistance limits the current: i = -V_against / R_off.
            return cycle with { EndAmperes = -againstVolts / DiodePathOhms, OutputCoulombs = 0 };
        }

        // The coil has only its energy to give. L x i_peak² / 2 = c_out x ((V_against + dV)² - V_against²) / 2, so
        // dV = sqrt(V_against² + i_peak² x L / c_out) - V_against.
        var storedVoltsSquared = cycle.PeakAmperes * cycle.PeakAmperes / (perHenry * OutFarads);
        var riseVolts = Math.Sqrt((againstVolts * againstVolts) + storedVoltsSquared) - againstVolts;
        var mostCoulombs = (riseVolts + Math.Max(0, buckHeadroomVolts)) * OutFarads;
        return cycle with
        {
            EndAmperes = cycle.OutputCoulombs > mostCoulombs ? 0 : cycle.EndAmperes,
            OutputCoulombs = Math.Min(cycle.OutputCoulombs, mostCoulombs),
        };
    }

    /// <summary>The part of a cycle in which the switch is on.</summary>
    private readonly record struct SwitchPulse(double Seconds, double PeakAmperes, bool HitOcp);
}
