using Twin.Actors.Chips;

namespace Twin.Actors.Circuit;

/// <summary>LEDs in series, from VOUT to the pin: V(I) = scale x curve(I) + offset + the drop to the pin.</summary>
/// <param name="Scale">The number of LEDs, times this string's vf over the curve's.</param>
/// <param name="OffsetVolts">What temperature and drift add.</param>
/// <param name="PinDropVolts">How far an external PNP's base lies below the cathode; otherwise 0.</param>
/// <param name="DesignAmperes">The string's <see cref="DesignCurrent"/>.</param>
/// <param name="OverdriveOhms">See <see cref="GroundedVoltsAt"/>.</param>
internal readonly record struct LedString(
    LedCurve Curve, double Scale, double OffsetVolts, double PinDropVolts, double DesignAmperes, double OverdriveOhms)
{
    /// <summary>Assumed: the ambient at which a board's vf is given.</summary>
    public const double VfReferenceCelsius = 25;

    /// <summary>Assumed: what a pin draws with its sink off, as a divider that measures it does. It loads nothing.</summary>
    public const double LeakAmperes = 20e-6;

    /// <summary>Keeps the leak far under the current of the dimmest board.</summary>
    private const double MostLeakShare = 1e-3;

    /// <summary>Assumed: the resistance of a string whose LEDs are all shorted.</summary>
    private const double WiringOhms = 0.1;

    // Assumed: past twice the design current, each further multiple of it adds this share of Vf to a grounded string.
    private const double OverdriveFromShare = 2;
    private const double OverdriveShareOfVf = 1;

    /// <summary>The name under which each channel draws its own vf in a tolerance run.</summary>
    private static readonly string[] VfNames =
        [.. Enumerable.Range(0, Chip.MaxChannels + 1).Select(channel => $"leds.vf.{channel}")];

    /// <summary>The string's voltage when it is dark.</summary>
    public double KneeVolts => VoltsAt(0);

    /// <summary>A string as its board and its unit's tolerances make it.</summary>
    /// <param name="channel">Counted from 1.</param>
    /// <param name="ledCount">The LEDs that are not shorted.</param>
    /// <param name="celsius">The temperature of the LEDs' junctions.</param>
    public static LedString Create(Device device, int channel, int ledCount, double celsius, double driftVolts = 0)
    {
        var leds = device.Board.Leds;
        var vf =
            device.Variation.GetValueWithin(leds.Vf - leds.VfTolerance, leds.Vf, leds.Vf + leds.VfTolerance, VfNames[channel]);
        var designAmperes = DesignCurrent.GetAmperes(device.Model, channel);

        // The typical curve is made to drop 1 V at the design current.
        var ownCurve = device.Model.LedCurve;
        var curveVf = ownCurve?.VoltsAt(DesignCurrent.GetHighestAmperes(device.Board, device.Chip)) ?? 1;
        return new LedString(
            ownCurve ?? LedCurve.CreateTypical(designAmperes),
            Scale: ledCount * vf / curveVf,
            OffsetVolts: (ledCount * leds.Tempco * (celsius - VfReferenceCelsius)) + driftVolts,
            PinDropVolts: device.Chip.Drivers.PinBelowCathode is { } drop ? device.GetValue(drop) : 0,
            designAmperes,
            OverdriveOhms: ownCurve is null ? ledCount * OverdriveShareOfVf * vf / designAmperes : 0);
    }

    /// <summary>One typical LED of a board at 25 °C, with nothing between it and the pin.</summary>
    public static LedString CreateTypicalLed(BoardModel model, int channel) =>
        Create(Device.CreateTypical(model), channel, ledCount: 1, VfReferenceCelsius) with { PinDropVolts = 0 };

    public double VoltsAt(double amperes)
    {
        var leakAmperes = Math.Min(LeakAmperes, MostLeakShare * DesignAmperes);
        var ledVolts = (Scale * Curve.VoltsAt(Math.Max(amperes, leakAmperes))) + OffsetVolts;
        return Math.Max(ledVolts, WiringOhms * amperes) + PinDropVolts;
    }

    /// <summary>
    /// The string's voltage with no sink to limit it. The timing charts show a grounded pin raising VOUT to OVP. Typical LEDs
    /// would draw nine times their current there, which is far outside their data and more than OCP allows. So they get a
    /// resistance that is fitted to the charts. A board's own curve is followed as it is.
    /// </summary>
    public double GroundedVoltsAt(double amperes) =>
        VoltsAt(amperes) + (OverdriveOhms * Math.Max(0, amperes - (OverdriveFromShare * DesignAmperes)));
}
