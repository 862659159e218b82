using System.Runtime.CompilerServices;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Mirrors.Divergence;

/// <summary>How far the datasheet's limits and the board's tolerances let a healthy unit lie from the typical one.</summary>
internal sealed class Tolerances
{
    /// <summary>Assumed: the tolerance of a resistor, and the gain error of a measurement.</summary>
    public const double OnePercent = 0.01;

    /// <summary>Assumed: how far the LEDs' temperature may move, at least, in a unit that does not report its ambient.</summary>
    private const double MinAmbientSwingCelsius = 40;

    /// <summary>Assumed: a string is dark under its set current divided by this.</summary>
    private const double DarkCurrentDivisor = 20;

    // Assumed: the loop is in control while the lowest pin is between these multiples of the regulation voltage.
    private const double MinRegulatingRatio = 0.6;
    private const double MaxRegulatingRatio = 1.5;

    private static readonly ConditionalWeakTable<BoardModel, Tolerances> ByModel = [];

    /// <summary>The resistor that sets each channel's current, channel 1's first. Every sample needs them many times.</summary>
    private readonly double[] settingOhms;

    private Tolerances(BoardModel model)
    {
        var drivers = model.Chip.Drivers;
        var leds = model.Board.Leds;
        var ambient = model.Board.Ambient;
        Model = model;
        Signals = MeasuredSignal.ListAll(drivers.Channels);
        EnabledChannels = model.EnabledChannels;
        settingOhms =
        [
            .. from channel in Enumerable.Range(1, drivers.Channels)
               select model.GetPartValue(drivers.SetBy, channel) ?? double.PositiveInfinity,
        ];

        var referenceShare = drivers.Reference is { } reference ? ToleranceShare(reference) : 0;
        CurrentShare = ToleranceShare(drivers.Gain) + referenceShare + OnePercent;
        RegulationShare = ToleranceShare(drivers.Regulation);

        // An LED's voltage follows its current along its curve.
        var led = LedString.CreateTypicalLed(model, channel: 1);
        var fromCurrentVolts = led.VoltsAt(led.DesignAmperes) - led.VoltsAt(led.DesignAmperes * (1 - CurrentShare));
        StringVolts = leds.Series * (leds.VfTolerance + fromCurrentVolts);
        DarkStringShare = DarkLed.FindVoltsShare(model);
        LeastMeasurableAmperes = led.DesignAmperes / DarkCurrentDivisor;
        SpreadVolts = 2 * leds.Series * leds.VfTolerance;

        var swingCelsius = Math.Max(MinAmbientSwingCelsius, ambient.Max - ambient.Min);
        UnknownAmbientVolts = leds.Series * Math.Abs(leds.Tempco) * swingCelsius;

        var typical = Device.CreateTypical(model);
        var riseCelsius = LedWarming.FinalRiseCelsius(typical, channel: 1, ambient.Nominal, led.DesignAmperes, duty: 1);
        WarmingVolts = leds.Series * Math.Abs(leds.Tempco) * riseCelsius;
    }

    public BoardModel Model { get; }

    /// <summary>The board's, worked out once.</summary>
    public int EnabledChannels { get; }

    /// <summary>Every signal that a unit of this board could report.</summary>
    public ImmutableArray<MeasuredSignal> Signals { get; }

    /// <summary>The tolerance of an LED current: that of the chip's gain and reference, and of the setting resistor.</summary>
    public double CurrentShare { get; }

    /// <summary>The tolerance of the voltage at which the loop holds the lowest pin.</summary>
    public double RegulationShare { get; }

    /// <summary>How far one string's voltage may be from typical.</summary>
    public double StringVolts { get; }

    /// <summary>How far two strings' voltages may be from each other.</summary>
    public double SpreadVolts { get; }

    /// <summary>How far a string's voltage may move with a temperature that is not reported.</summary>
    public double UnknownAmbientVolts { get; }

    /// <summary>How far the LEDs' own heat may move a string. Nothing tells how long a unit was lit before it reported.</summary>
    public double WarmingVolts { get; }

    /// <summary>What a dark string may drop, as a share of what the twin's drops.</summary>
    public SignalBand DarkStringShare { get; }

    /// <summary>A smaller current cannot be told from darkness.</summary>
    public double LeastMeasurableAmperes { get; }

    /// <summary>All units of a board share one instance.</summary>
    public static Tolerances ForBoard(BoardModel model) => ByModel.GetValue(model, static model => new(model));

    /// <summary>The current that a typical chip sets in a channel; 0 if the setting resistor is not fitted.</summary>
    public double SetAmperes(Inputs inputs, int channel) =>
        Model.Chip.LedAmperes(settingOhms[channel - 1], inputs.DimmingVolts(), Variation.Typical);

    /// <summary>The current under which a string counts as dark.</summary>
    public double DarkAmperes(Inputs inputs, int channel) => SetAmperes(inputs, channel) / DarkCurrentDivisor;

    /// <summary>The voltage at which a typical chip holds the lowest pin.</summary>
    public double RegulationVolts(Inputs inputs) => Model.Chip.RegulationVolts(inputs.DimmingVolts(), Variation.Typical);

    /// <summary>Whether the loop holds the lowest pin, so that VOUT and the pins follow from the strings alone.</summary>
    public bool IsRegulating(UnitState state)
    {
        // With no current set, the loop holds the pin at a dark string's voltage, which is known only roughly.
        if (state.Mode != Mode.Running || !HasAnyCurrent(state))
        {
            return false;
        }

        var lowestPinVolts = double.PositiveInfinity;
        foreach (var channel in state.Channels)
        {
            if (channel.Status == ChannelStatus.On)
            {
                lowestPinVolts = Math.Min(lowestPinVolts, channel.Vpin ?? 0);
            }
        }

        var ratio = lowestPinVolts / RegulationVolts(state.Inputs);
        return ratio is > MinRegulatingRatio and < MaxRegulatingRatio;
    }

    /// <summary>Whether a string carries enough to count as lit.</summary>
    public bool IsLit(UnitState state) =>
        state.Channels.Any(channel => channel.Current > 0 && channel.Current >= DarkAmperes(state.Inputs, channel.Channel));

    private static bool HasAnyCurrent(UnitState state) => state.Channels.Any(channel => channel.Current > 0);

    /// <summary>The distance to a constant's further limit, as a share of its typical value.</summary>
    private static double ToleranceShare(Constant constant) =>
        Math.Max(constant.Max - constant.Typ, constant.Typ - constant.Min) / constant.Typ;
}
