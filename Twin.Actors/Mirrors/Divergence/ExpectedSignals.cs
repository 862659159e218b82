namespace Twin.Actors.Mirrors.Divergence;

/// <summary>What the twin cannot know of a unit's inputs.</summary>
/// <param name="AmbientUnknown">The unit has never reported it.</param>
/// <param name="DimmingShare">How far the twin's VDAC or VREF may be from the unit's.</param>
internal readonly record struct Leeway(bool AmbientUnknown, double DimmingShare);

/// <summary>What one unit would measure, noise apart, if it were in the state that a typical unit is in.</summary>
internal sealed class ExpectedSignals
{
    /// <summary>Assumed: ripple, and strings that warm up unequally.</summary>
    private const double RestlessVolts = 0.15;

    /// <summary>Assumed: where OVP, the supply or a discharge sets the rail, it is known to this share.</summary>
    private const double LooseShare = 0.08;

    private readonly Tolerances tolerances;
    private readonly Baseline baseline;
    private readonly Leeway leeway;
    private readonly UnitState state;
    private readonly UnitState healthy;
    private readonly bool regulates;
    private readonly double regulationReach;
    private readonly SignalBand sag;

    /// <param name="healthy">The typical unit with no fault, against which the baseline was learned.</param>
    public ExpectedSignals(Tolerances tolerances, Baseline baseline, Leeway leeway, UnitState state, UnitState healthy)
    {
        (this.tolerances, this.baseline, this.leeway, this.state, this.healthy) = (tolerances, baseline, leeway, state, healthy);
        regulates = tolerances.Regulates(state);
        regulationReach = tolerances.RegulationVolts(state.Inputs) * tolerances.RegulationShare;
        sag = regulates && !ReferenceEquals(state, healthy) ? Sag() : default;
    }

    public SignalBand Of(MeasuredSignal signal)
    {
        var typical = signal.In(state) ?? 0;
        return signal.Kind switch
        {
            SignalKind.Fail => SignalBand.Around(typical, 0.25),
            SignalKind.Current => Amperes(signal, typical),
            SignalKind.Vout when leeway.AmbientUnknown =>
                Volts(signal, typical).Widened(RestlessVolts + tolerances.UnknownAmbientVolts),
            _ => Volts(signal, typical).Widened(RestlessVolts),
        };
    }

    private SignalBand Amperes(MeasuredSignal signal, double typical)
    {
        var dark = tolerances.DarkAmperes(state.Inputs, signal.Channel);
        if (typical < dark)
        {
            return SignalBand.Around(0, dark);
        }

        var band = baseline.Offset(signal) is { } share
            ? SignalBand.Around(typical * (1 + share), baseline.Doubt(signal, typical))
            : SignalBand.Around(typical, typical * tolerances.CurrentShare);
        band = band.Widened(typical * (Tolerances.OnePercent + leeway.DimmingShare));

        // Short of headroom, a string's current hangs on the last tenth of a volt.
        return state.Channels[signal.Channel - 1].Vpin < tolerances.RegulationVolts(state.Inputs) / 2
            ? band.Joined(new(0, tolerances.SetAmperes(state.Inputs, signal.Channel) * (1 + tolerances.CurrentShare)))
            : band;
    }

    private SignalBand Volts(MeasuredSignal signal, double typical)
    {
        if (!regulates)
        {
            var strings = signal == MeasuredSignal.Vout || typical == 0 ? 0 : tolerances.StringVolts;
            return SignalBand.Around(typical, (LooseShare * (state.Vout ?? 0)) + strings + RestlessVolts);
        }

        // What a fault adds is made of LEDs, which have their tolerance too.
        var leds = tolerances.Model.Board.Leds;
        var change = Math.Abs(typical - (signal.In(healthy) ?? 0)) * ((leds.VfTolerance / leds.Vf) + Tolerances.OnePercent);
        var band = baseline.Offset(signal) is { } offset
            ? new SignalBand(typical + offset - sag.High, typical + offset - sag.Low).Widened(baseline.Doubt(signal, typical))
            : Limits(signal, typical).Widened(Tolerances.OnePercent * typical);
        var pulledUp = signal != MeasuredSignal.Vout && state.Channels[signal.Channel - 1].Status == ChannelStatus.Latched
            && typical <= tolerances.Model.Chip.Drivers.LatchedPullUp.Typ;
        return (pulledUp ? band.Joined(SignalBand.Around(typical, 0)) : band).Widened(change);
    }

    private SignalBand Limits(MeasuredSignal signal, double typical) => signal == MeasuredSignal.Vout
        ? SignalBand.Around(typical, regulationReach + tolerances.StringVolts)
        : SignalBand.Around(typical, regulationReach + tolerances.SpreadVolts) is var band && typical >= Lowest(state, learned: false)
            ? band with { Low = Math.Max(band.Low, tolerances.RegulationVolts(state.Inputs) - regulationReach) }
            : band;

    /// <summary>
    /// The loop holds the lowest pin, so the rail falls when a fault takes this unit's highest string out of it.
    /// </summary>
    private SignalBand Sag()
    {
        double? OwnLowest(UnitState of) => Lowest(of, learned: true) - Lowest(of, learned: false);
        static bool Same(ChannelState one, ChannelState other) =>
            one.Status == other.Status && Math.Abs(one.Vpin - other.Vpin ?? 0) < RestlessVolts;
        return OwnLowest(state) - OwnLowest(healthy) is { } fall ? SignalBand.Around(fall, 0)
            : state.Channels.Zip(healthy.Channels, Same).All(same => same) ? default
            : new SignalBand(0, tolerances.SpreadVolts);
    }

    private double? Lowest(UnitState of, bool learned)
    {
        var lowest = double.PositiveInfinity;
        foreach (var channel in of.Channels)
        {
            if (channel is { Status: ChannelStatus.On, Vpin: { } pin })
            {
                if ((learned ? baseline.Offset(MeasuredSignal.Vpin(channel.Channel)) : 0) is not { } offset)
                {
                    return null;
                }

                lowest = Math.Min(lowest, pin + offset);
            }
        }

        return double.IsFinite(lowest) ? lowest : null;
    }
}
