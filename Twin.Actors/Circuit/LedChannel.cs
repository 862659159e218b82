using Twin.Actors.Chips;

namespace Twin.Actors.Circuit;

internal enum StringPath
{
    /// <summary>LEDEN has turned the channel off: no current, and no part in the feedback.</summary>
    Unused,
    Whole,
    Open,

    /// <summary>The pin is shorted to ground, so the string conducts whatever the sink and PWM do.</summary>
    Grounded,

    /// <summary>Open, with its pin shorted to ground.</summary>
    OpenAndGrounded,
}

/// <summary>An LED string and its current sink, as functions of VOUT while PWM is high.</summary>
/// <param name="KneeVolts">The VOUT at which the pin leaves 0 V.</param>
/// <param name="SinkAmperes">The set current; 0 while the sink is off.</param>
/// <param name="FullAtVolts">The pin voltage from which the sink gives its full current.</param>
/// <param name="PullUpVolts">What a latched channel's pin is held up to; otherwise 0.</param>
internal sealed record LedChannel(
    StringPath Path, double KneeVolts = 0, double StringOhms = 1, double SinkAmperes = 0,
    double FullAtVolts = 1, double PullUpVolts = 0)
{
    // Assumed: an LED is a knee at 90 % of vf and a resistance that makes up the rest at the board's set current.
    private const double KneeShare = 0.9;
    private const double WiringOhms = 0.1;
    private const double CapOverRating = 1.5;

    private static readonly string[] VfNames =
        [.. Enumerable.Range(0, Chip.MaxChannels + 1).Select(channel => $"leds.vf.{channel}")];

    public bool Grounded => Path is StringPath.Grounded or StringPath.OpenAndGrounded;

    /// <summary>The VOUT from which the current is full.</summary>
    public double FullVolts => KneeVolts + (StringOhms * SinkAmperes) + FullAtVolts;

    /// <param name="channel">Counted from 1.</param>
    public static LedChannel Of(Wiring wiring, Conditions conditions, Control control, int channel)
    {
        if (channel > wiring.EnabledChannels)
        {
            return new(StringPath.Unused);
        }

        var (device, leds, drivers) = (wiring.Device, wiring.Device.Board.Leds, wiring.Chip.Drivers);
        var open = channel > leds.Strings || conditions.Find(FaultKind.LedOpen, channel) is not null;
        var grounded = conditions.Find(FaultKind.LedGndShort, channel) is not null;
        var lit =
            Math.Max(0, leds.Series - (conditions.Find(FaultKind.LedShort, channel) is { } bridged ? bridged.Leds ?? 2 : 0));
        var vf = device.Variation.Between(leds.Vf - leds.VfTolerance, leds.Vf, leds.Vf + leds.VfTolerance, VfNames[channel]);
        var knee = (lit * ((KneeShare * vf) + (leds.Tempco * (conditions.AmbientCelsius - 25))))
            + (conditions.Find(FaultKind.VfDrift, channel)?.Volts ?? 0);
        var designed = wiring.Chip.LedAmperes(
            wiring.Model.Value(drivers.SetBy, channel) ?? 1, drivers.Dimming?.Default.Typ, Variation.Typical);
        var latched = control.LatchedChannels.Has(channel);
        return new(
            open ? grounded ? StringPath.OpenAndGrounded : StringPath.Open : grounded ? StringPath.Grounded : StringPath.Whole,
            Math.Max(0, knee) + (drivers.PinBelowCathode is { } drop ? device.Of(drop) : 0),
            Math.Max(WiringOhms, lit * (1 - KneeShare) * vf / designed),
            control.LedsOn && !latched
                ? SetAmperes(device, conditions.Ohms(wiring.Model, drivers.SetBy, channel), conditions)
                : 0,
            Math.Max(1e-3, wiring.Chip.RegulationVolts(conditions.DimmingVolts, device.Variation) / 2),
            latched ? device.Of(drivers.LatchedPullUp) : 0);
    }

    public static double SetAmperes(Device device, double settingOhms, Conditions conditions) => Math.Min(
        device.Chip.LedAmperes(settingOhms, conditions.DimmingVolts, device.Variation),
        CapOverRating * device.Chip.Ratings.LedCurrent.Typ);

    /// <summary>The current through the sink, which PWM gates.</summary>
    public double GatedAmperes(double vout) =>
        Path == StringPath.Whole ? SinkAmperes * Math.Clamp((vout - KneeVolts) / (FullVolts - KneeVolts), 0, 1) : 0;

    /// <summary>The current round the sink, which nothing gates.</summary>
    public double UngatedAmperes(double vout) => Path == StringPath.Grounded ? Math.Max(0, vout - KneeVolts) / StringOhms : 0;

    public double PinVolts(double vout) => Grounded ? 0 : Math.Max(
        PullUpVolts, Path == StringPath.Whole ? vout - KneeVolts - (StringOhms * GatedAmperes(vout)) : 0);

    /// <summary>The VOUT at which the pin reaches a level; infinite if it never does, or is always past it.</summary>
    public double VoutAtPin(double pinVolts) =>
        pinVolts < 0 || (!Grounded && pinVolts <= PullUpVolts && PullUpVolts > 0) ? double.NegativeInfinity
        : Path != StringPath.Whole ? double.PositiveInfinity
        : KneeVolts + pinVolts + (StringOhms * SinkAmperes * Math.Min(1, pinVolts / FullAtVolts));

    /// <summary>The VOUT at which the sink's current reaches a level.</summary>
    public double VoutAtCurrent(double amperes) => Path == StringPath.Whole && amperes < SinkAmperes
        ? double.Lerp(KneeVolts, FullVolts, amperes / SinkAmperes)
        : double.PositiveInfinity;
}
