namespace Twin.Actors.Circuit;

/// <summary>
/// The DC/DC loop while its inputs, faults and load stay the same. It moves a <see cref="Rail"/> in steps of two kinds: a
/// switching cycle (Converter.Switching.cs), and a coast, in which c_out only runs down (Converter.Coasting.cs).
/// </summary>
/// <remarks>Section numbers are those of the BD81A74 datasheet's "Description of Blocks".</remarks>
internal sealed partial class Converter
{
    /// <summary>Assumed: the length of a step while the oscillator is stopped.</summary>
    private const long UnclockedPeriodNs = 10 * VirtualTime.Microsecond;

    private readonly Clock clock;
    private readonly VccLine vcc;
    private readonly PowerStage stage;
    private readonly ErrorAmplifier amplifier;
    private readonly PeakLimit peakLimit;
    private readonly bool isVoutShorted;
    private readonly double ssVoltsPerSecond;
    private readonly double ssEndVolts;

    /// <summary>Datasheet, 3 (9): how many pulses follow a fall of PWM.</summary>
    private readonly int fixedTrailingPulses;

    /// <summary>Assumed: how many cycles stretch a short PWM pulse to the shortest burst, on a chip that has one.</summary>
    private readonly int stretchCycles;

    /// <summary>Assumed: with the lowest LED pin above this, such a cycle has no pulse.</summary>
    private readonly double stretchSkipVolts = double.PositiveInfinity;

    /// <summary>Datasheet, 3 (8): with the lowest LED pin above this, switching stops and COMP is held.</summary>
    private readonly double lsdetVolts;

    /// <summary>Datasheet, 4 (9): what VDISC draws from VOUT while the chip is off.</summary>
    private readonly double dischargeAmperes;

    /// <summary>The VOUT from which every string has its full current.</summary>
    private readonly double fullCurrentVolts;

    /// <summary>The stage is sound and VCC is constant, so its cycles can be plain ones.</summary>
    private readonly bool isCircuitPlain;

    // These follow from the rail's comparators and VOUT. UpdateComparators sets them, and they hold within quietVout.
    private Interval quietVout;
    private bool isSwitchingStopped;
    private double ssCeilingVolts;
    private int trailingPulses;
    private bool isCompDrivenWhileTrailing;
    private LoadPiece loadPiece = new(Interval.Empty, default, default, default);

    public Converter(
        Wiring wiring,
        Conditions conditions,
        Control control,
        Clock clock,
        ImmutableArray<LedChannel> channels,
        double ssVoltsPerSecond)
    {
        var device = wiring.Device;
        var spec = wiring.Chip.Converter;
        this.clock = clock;
        this.ssVoltsPerSecond = ssVoltsPerSecond;
        vcc = conditions.Vcc;
        isVoutShorted = conditions.VoutShorted;
        IsActive = control.Active;
        Pwm = control.Active || control.LedsOn ? clock.Pwm : PwmWave.Low;
        ExpectedPwm = control.Active || control.LedsOn ? clock.ExpectedPwm ?? Pwm : Pwm;
        PeriodNs = clock.Millihertz > 0 ? (long)Math.Round(1e9 / clock.Hertz) : UnclockedPeriodNs;

        stage = new PowerStage(wiring, conditions, PeriodNs * 1e-9, IsActive);
        isCircuitPlain = stage.IsPlain && !isVoutShorted && vcc.VoltsPerSecond == 0;
        amplifier = new ErrorAmplifier(wiring, conditions);
        Sensors = new RailSensors(wiring, conditions, control);
        fixedTrailingPulses = (int)(spec.TrailingPulses?.Typ ?? 0);
        if (spec.ShortestBurst is { } burst && ExpectedPwm.IsDimmed)
        {
            var missingNs = VirtualTime.FromSeconds(device.GetValue(burst.Lasts)) - ExpectedPwm.HighNs;
            stretchCycles = (int)Math.Max(0, missingNs / PeriodNs);
            stretchSkipVolts = device.GetValue(burst.SkipsAbove);
        }

        lsdetVolts = spec.Lsdet is { } lsdet ? device.GetValue(lsdet) : double.PositiveInfinity;

        var canSsRise = IsActive && !conditions.IsShort(Part.CSs);
        ssEndVolts = canSsRise ? device.GetValue(wiring.Chip.SoftStart.EndsAt) : 0;
        var softStartSeconds = ssVoltsPerSecond > 0 ? ssEndVolts / ssVoltsPerSecond : 0;
        peakLimit = new PeakLimit(wiring, stage.OcpAmperes, softStartSeconds, PeriodNs * 1e-9);

        // A boost cannot be discharged: VCC feeds its output through the coil and the diode.
        var isDischarging = !IsActive && device.Board.Topology != Topology.Boost;
        dischargeAmperes = isDischarging && spec.Discharge is { } discharge ? device.GetValue(discharge) : 0;

        // Assumed, as in LedChannel: a sink gives its full current from half the regulation voltage up.
        Load = new LoadCurve(channels, Sensors.DividerSiemens, amplifier.TargetVolts, lsdetVolts);
        fullCurrentVolts = Load.VoutAtLowestPin(amplifier.TargetVolts / 2);
    }

    /// <summary>The chip is starting or running.</summary>
    public bool IsActive { get; }

    /// <summary>The PWM input, or low while the chip ignores it.</summary>
    public PwmWave Pwm { get; }

    /// <summary>The same, but where PWM is driven edge by edge, the waveform that those edges seem to follow.</summary>
    public PwmWave ExpectedPwm { get; }

    /// <summary>The switching period, T = 1 / fosc, before spread spectrum.</summary>
    public long PeriodNs { get; }

    public RailSensors Sensors { get; }

    public LoadCurve Load { get; }

    public ref readonly PowerStage Stage => ref stage;

    public ref readonly ErrorAmplifier Amplifier => ref amplifier;

    public ref readonly PeakLimit PeakLimit => ref peakLimit;

    /// <summary>Applies what this converter's conditions do to a rail at once, such as a short or a boost's floor.</summary>
    public void ApplyConditions(ref Rail rail, long nowNs)
    {
        var vccVolts = vcc.VoltsAt(nowNs);
        if (stage.DoesInrushHitOcp(rail.Volts, vccVolts))
        {
            rail.OcpHoldCycles = OcpReleaseCycles;
        }

        rail.Volts = isVoutShorted ? 0 : stage.LimitVout(rail.Volts, vccVolts);
        if (!IsActive)
        {
            rail.OcpHoldCycles = 0;
        }

        if (amplifier.IsCapShorted)
        {
            rail.CompCapVolts = 0;
        }

        rail.Idle = rail.CoilAmperes == 0;
        UpdateComparators(ref rail);
    }

    /// <summary>Takes a single edge of PWM, and leaves the rail as that edge of a whole waveform would.</summary>
    public void ApplyEdge(ref Rail rail, long nowNs)
    {
        UpdateComparators(ref rail);
        if (rail.AtNs != nowNs)
        {
            // The cycle under way sees the edge.
            return;
        }

        if (!Pwm.IsHigh(nowNs))
        {
            rail.TrailingPulses = rail.PwmWasHigh ? trailingPulses : rail.TrailingPulses;
        }
        else if (rail.Idle)
        {
            rail.PwmWasHigh = true;
            rail.VoltsAtPwmHigh = rail.Volts;
        }
    }

    /// <summary>Takes whole steps, none of which ends after <paramref name="untilNs"/>, until there is news.</summary>
    /// <param name="channelsQuietVout">The VOUT that changes no channel's comparator. Those look only while PWM is high.</param>
    public RailStop Run(ref Rail rail, ref SettlingWindow window, long untilNs, Interval channelsQuietVout)
    {
        UpdateComparators(ref rail);
        while (rail.AtNs < window.EndNs)
        {
            if (rail.Idle && !rail.IsCoasting)
            {
                var isAtRest = PlanCoast(ref rail, window.EndNs, channelsQuietVout);
                if (isAtRest)
                {
                    return RailStop.AtRest;
                }
            }

            var wasInTime = TakeSteps(ref rail, ref window, untilNs, channelsQuietVout);
            if (!wasInTime)
            {
                return RailStop.OutOfTime;
            }

            var trippedBefore = rail.Tripped;
            UpdateComparators(ref rail);
            window.SsDischarged |= ssCeilingVolts == 0;
            if (rail.Tripped != trippedBefore || rail.IsSeenOutside(channelsQuietVout))
            {
                window.Crossings++;
                return RailStop.Crossed;
            }
        }

        return RailStop.WindowEnded;
    }

    /// <summary>Moves a rail on and reports no crossing. A settled rail is brought to its place in the PWM period so.</summary>
    public void Replay(ref Rail rail, long untilNs)
    {
        var window = new SettlingWindow { EndNs = VirtualTime.Never };
        RailStop stop;
        do
        {
            stop = Run(ref rail, ref window, untilNs, Interval.All);
        }
        while (stop == RailStop.Crossed);
    }

    /// <summary>SS after a time in which the rail was not stepped: SS + slope x t, up to its end.</summary>
    public double SsVoltsAfter(in Rail rail, long ns)
    {
        var ceilingVolts = Sensors.DischargesSs(rail.Tripped) ? 0 : ssEndVolts;
        return Math.Min(ceilingVolts, rail.SsVolts + (ssVoltsPerSecond * ns * 1e-9));
    }

    /// <summary>Finishes the planned coast, or else takes switching cycles. Returns false if time ran out first.</summary>
    private bool TakeSteps(ref Rail rail, ref SettlingWindow window, long untilNs, Interval channelsQuietVout)
    {
        if (!rail.IsCoasting)
        {
            return RunCycles(ref rail, ref window, untilNs, channelsQuietVout);
        }

        if (rail.Coast.EndNs > untilNs)
        {
            return false;
        }

        EndCoastAt(ref rail, ref window, rail.Coast.EndNs);
        return true;
    }

    /// <summary>Reads the rail's comparators, applies their effects, and picks the piece of the load that VOUT is in.</summary>
    private void UpdateComparators(ref Rail rail)
    {
        quietVout = Sensors.UpdateComparators(ref rail);
        isSwitchingStopped = !IsActive || clock.Millihertz == 0 || Sensors.StopsSwitching(rail.Tripped);
        ssCeilingVolts = Sensors.DischargesSs(rail.Tripped) ? 0 : ssEndVolts;
        if (ssCeilingVolts == 0)
        {
            // Assumed: SS discharges at once, and takes COMP with it.
            rail.SsVolts = 0;
            rail.CompCapVolts = 0;
            rail.CompVolts = 0;
            peakLimit.BeginStart(ref rail);
        }

        UpdateTrailing(ref rail);

        if (!loadPiece.Span.Contains(rail.Volts))
        {
            loadPiece = Load.PieceAt(rail.Volts);
        }

        quietVout = quietVout.Intersect(loadPiece.Span);
    }

    /// <summary>Sets what follows a fall of PWM, which depends on whether the LEDs have lit since the start.</summary>
    private void UpdateTrailing(ref Rail rail)
    {
        rail.AwaitsFullCurrent &= rail.Volts < fullCurrentVolts;
        if (rail.AwaitsFullCurrent)
        {
            // Assumed: after a pre-boost the amplifier works through the trailing pulses too. Without one, t1 rules it out.
            trailingPulses = fixedTrailingPulses;
            isCompDrivenWhileTrailing = rail.HadPreBoost;
            quietVout = quietVout with { High = Math.Min(quietVout.High, Math.BitDecrement(fullCurrentVolts)) };
        }
        else
        {
            // Assumed: pulses are stretched "only when the LED output is operating" (BD81A34, 3 (1)).
            trailingPulses = fixedTrailingPulses + stretchCycles;
            isCompDrivenWhileTrailing = stretchCycles > 0;
        }
    }
}
