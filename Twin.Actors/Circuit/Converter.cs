namespace Twin.Actors.Circuit;

internal enum RailStop
{
    /// <summary>The next step would end too late.</summary>
    OutOfTime,
    Crossed,
    WindowEnded,

    /// <summary>Nothing will move again.</summary>
    AtRest,
}

/// <summary>The DC/DC loop under fixed surroundings. It moves a <see cref="Rail"/> by switching cycles and by coasts.</summary>
internal sealed partial class Converter
{
    /// <summary>Assumed: the step while the oscillator is stopped.</summary>
    private const long UnclockedPeriodNs = 10 * VirtualTime.Microsecond;

    private readonly Clock clock;
    private readonly VccLine vcc;
    private readonly PowerStage stage;
    private readonly ErrorAmplifier amplifier;
    private readonly bool shorted;
    private readonly int trailingPulses;
    private readonly double lsdetVolts, dischargeAmperes, ssVoltsPerSecond, ssEndVolts, fullCurrentVolts;

    // What the comparators' present answers lead to.
    private Interval quiet;
    private bool stopped;
    private double ssCeilingVolts;
    private LoadPiece piece = new(Interval.Empty, default, default, default);

    public Converter(
        Wiring wiring, Conditions conditions, Control control, Clock clock, ImmutableArray<LedChannel> channels,
        double ssVoltsPerSecond)
    {
        var (device, spec) = (wiring.Device, wiring.Chip.Converter);
        (this.clock, this.ssVoltsPerSecond) = (clock, ssVoltsPerSecond);
        (vcc, shorted, Active) = (conditions.Vcc, conditions.VoutShorted, control.Active);
        Pwm = control.Active || control.LedsOn ? clock.Pwm : PwmWave.Low;
        PeriodNs = clock.Millihertz > 0 ? (long)Math.Round(1e9 / clock.Hertz) : UnclockedPeriodNs;
        stage = new PowerStage(wiring, conditions, PeriodNs * 1e-9);
        amplifier = new ErrorAmplifier(wiring, conditions);
        Sensors = new RailSensors(wiring, conditions, control);
        trailingPulses = (int)(spec.TrailingPulses?.Typ ?? 0);
        lsdetVolts = spec.Lsdet is { } lsdet ? device.Of(lsdet) : double.PositiveInfinity;
        ssEndVolts = Active && !conditions.IsShort(Part.CSs) ? device.Of(wiring.Chip.SoftStart.EndsAt) : 0;
        dischargeAmperes = !Active && device.Board.Topology != Topology.Boost && spec.Discharge is { } drawn
            ? device.Of(drawn)
            : 0;
        Load = new LoadCurve(channels, Sensors.DividerSiemens, amplifier.TargetVolts, lsdetVolts);
        fullCurrentVolts = Load.VoutAtLowestPin(amplifier.TargetVolts / 2);
    }

    public bool Active { get; }

    /// <summary>The PWM input, or low while the chip ignores it.</summary>
    public PwmWave Pwm { get; }

    public long PeriodNs { get; }

    public RailSensors Sensors { get; }

    public LoadCurve Load { get; }

    public ref readonly PowerStage Stage => ref stage;

    public ref readonly ErrorAmplifier Amplifier => ref amplifier;

    /// <summary>Makes a rail obey new surroundings from this moment.</summary>
    public void Adopt(ref Rail rail, long nowNs)
    {
        rail.Volts = shorted ? 0 : Math.Max(rail.Volts, stage.FloorVolts(vcc.At(nowNs)));
        rail.OcpHold = Active ? rail.OcpHold : 0;
        rail.CompCapVolts = amplifier.Shorted ? 0 : rail.CompCapVolts;
        rail.Idle = rail.CoilAmperes == 0;
        Look(ref rail);
    }

    /// <summary>Takes whole steps, none ending after a moment, until there is something to tell.</summary>
    /// <param name="lit">The VOUT that the channels' comparators would not notice. They look while PWM is high.</param>
    public RailStop Run(ref Rail rail, ref SettlingWindow window, long untilNs, Interval lit)
    {
        Look(ref rail);
        while (rail.AtNs < window.EndNs)
        {
            if (rail.Idle && !rail.Coasting && PlanCoast(ref rail, window.EndNs, lit))
            {
                return RailStop.AtRest;
            }

            if (rail.Coasting && rail.Coast.EndNs <= untilNs)
            {
                CoastTo(ref rail, ref window, rail.Coast.EndNs);
            }
            else if (rail.Coasting || !Switch(ref rail, ref window, untilNs, lit))
            {
                return RailStop.OutOfTime;
            }

            var before = rail.Tripped;
            Look(ref rail);
            window.SsDischarged |= ssCeilingVolts == 0;
            if (rail.Tripped != before || (rail.Lit && !lit.Holds(rail.Volts)))
            {
                window.Crossings++;
                return RailStop.Crossed;
            }
        }

        return RailStop.WindowEnded;
    }

    /// <summary>
    /// Moves a rail on without telling anyone, as when its repeating course is taken up again part of the way through.
    /// </summary>
    public void Replay(ref Rail rail, long untilNs)
    {
        var window = new SettlingWindow { EndNs = VirtualTime.Never };
        while (Run(ref rail, ref window, untilNs, Interval.All) == RailStop.Crossed)
        {
        }
    }

    /// <summary>Lets SS rise for a time in which the rail was not stepped.</summary>
    public double SsAfter(in Rail rail, long ns) =>
        Math.Min(Sensors.DischargesSs(rail.Tripped) ? 0 : ssEndVolts, rail.SsVolts + (ssVoltsPerSecond * ns * 1e-9));

    private void Look(ref Rail rail)
    {
        quiet = Sensors.Look(ref rail);
        stopped = !Active || clock.Millihertz == 0 || Sensors.StopsSwitching(rail.Tripped);
        ssCeilingVolts = Sensors.DischargesSs(rail.Tripped) ? 0 : ssEndVolts;
        if (ssCeilingVolts == 0)
        {
            (rail.SsVolts, rail.CompCapVolts, rail.CompVolts) = (0, 0, 0);
        }

        piece = piece.Span.Holds(rail.Volts) ? piece : Load.PieceAt(rail.Volts);
        quiet = quiet.Within(piece.Span);
    }
}
