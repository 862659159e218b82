using Twin.Actors.Chips;

namespace Twin.Actors.Circuit;

/// <summary>
/// An LED string and its current sink, as functions of VOUT while PWM is high. Round the loop, VOUT = knee + R_string x I + pin.
/// The sink passes I = I_set x min(1, pin / V_full).
/// </summary>
/// <param name="KneeVolts">The VOUT at which the pin leaves 0 V.</param>
/// <param name="SinkAmperes">I_set; 0 while the sink is off.</param>
/// <param name="FullCurrentPinVolts">V_full, the pin voltage from which the sink gives its full current.</param>
/// <param name="PullUpVolts">What a latched channel's pin is held up to; otherwise 0.</param>
internal sealed record LedChannel(
    StringPath Path,
    double KneeVolts = 0,
    double StringOhms = 1,
    double SinkAmperes = 0,
    double FullCurrentPinVolts = 1,
    double PullUpVolts = 0)
{
    /// <summary>Assumed: an LED is a knee at 90 % of vf, and a resistance that makes up the rest at the set current.</summary>
    private const double KneeShare = 0.9;

    /// <summary>Assumed: the resistance of a string whose LEDs are all shorted.</summary>
    private const double WiringOhms = 0.1;

    /// <summary>Assumed: a sink gives at most this many times its rated current.</summary>
    private const double MostTimesRating = 1.5;

    /// <summary>Assumed: the ambient at which a board's vf is given.</summary>
    private const double VfReferenceCelsius = 25;

    /// <summary>Keeps V_full above 0 V when the dimming input is at 0 V.</summary>
    private const double LeastFullCurrentPinVolts = 1e-3;

    /// <summary>The name under which each channel draws its own vf in a tolerance run.</summary>
    private static readonly string[] VfNames =
        [.. Enumerable.Range(0, Chip.MaxChannels + 1).Select(channel => $"leds.vf.{channel}")];

    public bool IsGrounded => Path is StringPath.Grounded or StringPath.OpenAndGrounded;

    /// <summary>The VOUT from which the current is full: knee + R_string x I_set + V_full.</summary>
    public double FullCurrentVout => KneeVolts + (StringOhms * SinkAmperes) + FullCurrentPinVolts;

    /// <summary>A channel as the board, its faults and the protection logic leave it.</summary>
    /// <param name="channel">Counted from 1.</param>
    public static LedChannel Create(Wiring wiring, Conditions conditions, Control control, int channel)
    {
        if (channel > wiring.EnabledChannels)
        {
            return new LedChannel(StringPath.Unused);
        }

        var device = wiring.Device;
        var leds = device.Board.Leds;
        var drivers = wiring.Chip.Drivers;
        var ledCount = Math.Max(0, leds.Series - CountShortedLeds(conditions, channel));
        var vf =
            device.Variation.GetValueWithin(leds.Vf - leds.VfTolerance, leds.Vf, leds.Vf + leds.VfTolerance, VfNames[channel]);

        // knee = n x (0.9 x vf + tempco x (ambient - 25 °C)) + drift. An external PNP's base lies a further drop below.
        var ledKneeVolts = (KneeShare * vf) + (leds.Tempco * (conditions.AmbientCelsius - VfReferenceCelsius));
        var driftVolts = conditions.FindFault(FaultKind.VfDrift, channel)?.Volts ?? 0;
        var stringKneeVolts = Math.Max(0, (ledCount * ledKneeVolts) + driftVolts);
        var pinDropVolts = drivers.PinBelowCathode is { } drop ? device.GetValue(drop) : 0;

        // R_string = n x 0.1 x vf / I_design, where I_design is the typical current of the board without faults.
        var designOhms = wiring.Model.GetPartValue(drivers.SetBy, channel) ?? 1;
        var designAmperes = wiring.Chip.LedAmperes(designOhms, drivers.Dimming?.Default.Typ, Variation.Typical);
        var stringOhms = ledCount * (1 - KneeShare) * vf / designAmperes;

        var isLatched = control.LatchedChannels.Has(channel);
        var sinkAmperes = control.LedsOn && !isLatched
            ? SetCurrentAmperes(device, conditions.Ohms(wiring.Model, drivers.SetBy, channel), conditions)
            : 0;

        // Assumed: V_full is half the regulation voltage.
        var regulationVolts = wiring.Chip.RegulationVolts(conditions.DimmingVolts, device.Variation);
        return new LedChannel(
            FindPath(conditions, channel, isFitted: channel <= leds.Strings),
            KneeVolts: stringKneeVolts + pinDropVolts,
            StringOhms: Math.Max(WiringOhms, stringOhms),
            SinkAmperes: sinkAmperes,
            FullCurrentPinVolts: Math.Max(LeastFullCurrentPinVolts, regulationVolts / 2),
            PullUpVolts: isLatched ? device.GetValue(drivers.LatchedPullUp) : 0);
    }

    /// <summary>
    /// I_set by the chip's formula, such as 5000 / r_iset (BD81A74, "Output Current Setting"), up to the most that a sink gives.
    /// </summary>
    public static double SetCurrentAmperes(Device device, double settingOhms, Conditions conditions)
    {
        var formulaAmperes = device.Chip.LedAmperes(settingOhms, conditions.DimmingVolts, device.Variation);
        return Math.Min(formulaAmperes, MostTimesRating * device.Chip.Ratings.LedCurrent.Typ);
    }

    /// <summary>The current through the sink, which PWM gates. It rises in a line from the knee to the full current.</summary>
    public double GatedAmperes(double vout)
    {
        if (Path != StringPath.Whole)
        {
            return 0;
        }

        var share = (vout - KneeVolts) / (FullCurrentVout - KneeVolts);
        return SinkAmperes * Math.Clamp(share, 0, 1);
    }

    /// <summary>The current through a short to ground, which nothing gates: (VOUT - knee) / R_string.</summary>
    public double UngatedAmperes(double vout) => Path == StringPath.Grounded ? Math.Max(0, vout - KneeVolts) / StringOhms : 0;

    /// <summary>pin = VOUT - knee - R_string x I, and no lower than the pull-up.</summary>
    public double PinVolts(double vout)
    {
        if (IsGrounded)
        {
            return 0;
        }

        var fromStringVolts = Path == StringPath.Whole ? vout - KneeVolts - (StringOhms * GatedAmperes(vout)) : 0;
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

        return KneeVolts + pinVolts + (StringOhms * SinkAmperes * Math.Min(1, pinVolts / FullCurrentPinVolts));
    }

    /// <summary>The VOUT at which the sink's current reaches a level; +infinity if it never does.</summary>
    public double VoutAtCurrent(double amperes)
    {
        if (Path == StringPath.Whole && amperes < SinkAmperes)
        {
            return double.Lerp(KneeVolts, FullCurrentVout, amperes / SinkAmperes);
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
}
