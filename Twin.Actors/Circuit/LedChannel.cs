using Twin.Actors.Chips;

namespace Twin.Actors.Circuit;

/// <summary>
/// An LED string and its current sink, as functions of VOUT while PWM is high. Round the loop, VOUT = V_string(I) + pin.
/// The sink passes I = I_set x min(1, pin / V_full).
/// </summary>
internal sealed record LedChannel
{
    /// <summary>Assumed: a sink gives at most this many times its rated current.</summary>
    private const double MostTimesRating = 1.5;

    /// <summary>Keeps V_full above 0 V when the dimming input is at 0 V.</summary>
    private const double LeastFullCurrentPinVolts = 1e-3;

    private static readonly LedChannel Unused = new(new Makeup(StringPath.Unused, Leds: default, 0, 1, 0));

    private readonly Makeup makeup;
    private readonly StringPieces pieces;

    private LedChannel(in Makeup makeup)
    {
        this.makeup = makeup;
        pieces = makeup.Path switch
        {
            StringPath.Whole => StringPieces.ThroughSink(makeup.Leds, makeup.SinkAmperes, makeup.FullCurrentPinVolts),
            StringPath.Grounded => StringPieces.ToGround(makeup.Leds),
            _ => StringPieces.None,
        };
        FullCurrentVout = pieces.CornerVouts.IsEmpty ? double.PositiveInfinity : pieces.CornerVouts[^1];
    }

    public StringPath Path => makeup.Path;

    /// <summary>I_set; 0 while the sink is off.</summary>
    public double SinkAmperes => makeup.SinkAmperes;

    /// <summary>What a latched channel's pin is held up to; otherwise 0.</summary>
    public double PullUpVolts => makeup.PullUpVolts;

    public bool IsGrounded => Path is StringPath.Grounded or StringPath.OpenAndGrounded;

    /// <summary>The VOUT from which a whole string's current is full: V_string(I_set) + V_full.</summary>
    public double FullCurrentVout { get; }

    /// <summary>The VOUT at which the current or the pin changes its slope.</summary>
    public ReadOnlySpan<double> CornerVouts => pieces.CornerVouts;

    /// <summary>A channel as the board, its faults and the protection logic leave it.</summary>
    /// <param name="channel">Counted from 1.</param>
    /// <param name="warmingCelsius">How far the LEDs have warmed themselves above the ambient.</param>
    public static LedChannel Create(Wiring wiring, Conditions conditions, Control control, int channel, double warmingCelsius = 0)
    {
        if (channel > wiring.EnabledChannels)
        {
            return Unused;
        }

        var device = wiring.Device;
        var drivers = wiring.Chip.Drivers;
        var leds = LedString.Create(
            device,
            channel,
            ledCount: Math.Max(0, device.Board.Leds.Series - CountShortedLeds(conditions, channel)),
            conditions.AmbientCelsius + warmingCelsius,
            driftVolts: conditions.FindFault(FaultKind.VfDrift, channel)?.Volts ?? 0);

        var isLatched = control.LatchedChannels.Has(channel);
        var sinkAmperes = control.LedsOn && !isLatched
            ? SetCurrentAmperes(device, conditions.Ohms(wiring.Model, drivers.SetBy, channel), conditions)
            : 0;

        // Assumed: V_full is half the regulation voltage.
        var regulationVolts = wiring.Chip.RegulationVolts(conditions.DimmingVolts, device.Variation);
        return new LedChannel(new Makeup(
            FindPath(conditions, channel, isFitted: channel <= device.Board.Leds.Strings),
            leds,
            sinkAmperes,
            FullCurrentPinVolts: Math.Max(LeastFullCurrentPinVolts, regulationVolts / 2),
            PullUpVolts: isLatched ? device.GetValue(drivers.LatchedPullUp) : 0));
    }

    /// <summary>
    /// I_set by the chip's formula, such as 5000 / r_iset (BD81A74, "Output Current Setting"), up to the most that a sink gives.
    /// </summary>
    public static double SetCurrentAmperes(Device device, double settingOhms, Conditions conditions)
    {
        var formulaAmperes = device.Chip.LedAmperes(settingOhms, conditions.DimmingVolts, device.Variation);
        return Math.Min(formulaAmperes, MostTimesRating * device.Chip.Ratings.LedCurrent.Typ);
    }

    /// <summary>Whether another channel is the same circuit.</summary>
    public bool Equals(LedChannel? other) => ReferenceEquals(this, other) || makeup == other?.makeup;

    public override int GetHashCode() => makeup.GetHashCode();

    /// <summary>The channel as it is while PWM is low.</summary>
    public LedChannel WithSinkOff() => new(makeup with { SinkAmperes = 0 });

    /// <summary>The current through the sink, which PWM gates.</summary>
    public double GatedAmperes(double vout)
    {
        if (Path != StringPath.Whole)
        {
            return 0;
        }

        return vout >= FullCurrentVout ? SinkAmperes : SinkAmperes * pieces.ShareAt(vout);
    }

    /// <summary>The current through a short to ground, which nothing gates.</summary>
    public double UngatedAmperes(double vout) =>
        Path == StringPath.Grounded ? makeup.Leds.DesignAmperes * pieces.ShareAt(vout) : 0;

    /// <summary>pin = VOUT - V_string(I), and no lower than the pull-up.</summary>
    public double PinVolts(double vout)
    {
        if (IsGrounded)
        {
            return 0;
        }

        if (Path != StringPath.Whole)
        {
            return PullUpVolts;
        }

        var fromStringVolts = vout >= FullCurrentVout
            ? makeup.FullCurrentPinVolts + (vout - FullCurrentVout)
            : makeup.FullCurrentPinVolts * pieces.ShareAt(vout);
        return Math.Max(PullUpVolts, fromStringVolts);
    }

    /// <summary>The VOUT at which the pin reaches a level: -infinity if it is always past it, +infinity if never.</summary>
    public double VoutAtPin(double pinVolts)
    {
        var isPulledPast = !IsGrounded && PullUpVolts > 0 && pinVolts <= PullUpVolts;
        if (pinVolts < 0 || isPulledPast)
        {
            return double.NegativeInfinity;
        }

        if (Path != StringPath.Whole)
        {
            return double.PositiveInfinity;
        }

        var spareVolts = pinVolts - makeup.FullCurrentPinVolts;
        return spareVolts >= 0 ? FullCurrentVout + spareVolts : pieces.VoutAt(pinVolts / makeup.FullCurrentPinVolts);
    }

    /// <summary>The VOUT at which the sink's current reaches a level; +infinity if it never does.</summary>
    public double VoutAtCurrent(double amperes)
    {
        if (Path == StringPath.Whole && amperes < SinkAmperes)
        {
            return pieces.VoutAt(amperes / SinkAmperes);
        }

        return double.PositiveInfinity;
    }

    private static int CountShortedLeds(Conditions conditions, int channel)
    {
        var fault = conditions.FindFault(FaultKind.LedShort, channel);
        return fault is null ? 0 : fault.Leds ?? FaultKinds.DefaultShortedLeds;
    }

    private static StringPath FindPath(Conditions conditions, int channel, bool isFitted)
    {
        var isOpen = !isFitted || conditions.FindFault(FaultKind.LedOpen, channel) is not null;
        var isGrounded = conditions.FindFault(FaultKind.LedGndShort, channel) is not null;
        if (isOpen)
        {
            return isGrounded ? StringPath.OpenAndGrounded : StringPath.Open;
        }

        return isGrounded ? StringPath.Grounded : StringPath.Whole;
    }

    /// <summary>All that makes a channel what it is. The rest is worked out from this.</summary>
    /// <param name="FullCurrentPinVolts">V_full, the pin voltage from which the sink gives its full current.</param>
    private readonly record struct Makeup(
        StringPath Path, LedString Leds, double SinkAmperes, double FullCurrentPinVolts, double PullUpVolts);
}
