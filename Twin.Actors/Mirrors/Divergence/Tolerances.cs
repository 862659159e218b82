using System.Runtime.CompilerServices;
using Twin.Actors.Chips;

namespace Twin.Actors.Mirrors.Divergence;

/// <summary>How far the datasheet's limits and the board's tolerances let a sound unit lie from the typical one.</summary>
internal sealed class Tolerances
{
    /// <summary>Assumed: the tolerance of a resistor, and the gain error of a measurement.</summary>
    public const double OnePercent = 0.01;

    /// <summary>Assumed: how far the LEDs' temperature may move in a unit that does not report its ambient.</summary>
    private const double LeastSwingCelsius = 40;

    private static readonly ConditionalWeakTable<BoardModel, Tolerances> ByModel = [];

    private Tolerances(BoardModel model)
    {
        var (drivers, leds, ambient) = (model.Chip.Drivers, model.Board.Leds, model.Board.Ambient);
        Model = model;
        Signals = MeasuredSignal.All(drivers.Channels);
        CurrentShare = Share(drivers.Gain) + (drivers.Reference is { } reference ? Share(reference) : 0) + OnePercent;
        RegulationShare = Share(drivers.Regulation);

        // A tenth of an LED's voltage is across its resistance, and so follows the current.
        StringVolts = leds.Series * (leds.VfTolerance + (0.1 * leds.Vf * CurrentShare));
        SpreadVolts = 2 * leds.Series * leds.VfTolerance;
        UnknownAmbientVolts = leds.Series * Math.Abs(leds.Tempco) * Math.Max(LeastSwingCelsius, ambient.Max - ambient.Min);
    }

    public BoardModel Model { get; }

    public ImmutableArray<MeasuredSignal> Signals { get; }

    public double CurrentShare { get; }

    public double RegulationShare { get; }

    /// <summary>How far one string may be from typical.</summary>
    public double StringVolts { get; }

    /// <summary>How far two strings may be from each other.</summary>
    public double SpreadVolts { get; }

    public double UnknownAmbientVolts { get; }

    public static Tolerances Of(BoardModel model) => ByModel.GetValue(model, static model => new(model));

    public double SetAmperes(Inputs inputs, int channel) => Model.Chip.LedAmperes(
        Model.Value(Model.Chip.Drivers.SetBy, channel) ?? double.PositiveInfinity, inputs.DimmingVolts(), Variation.Typical);

    /// <summary>Assumed: under a twentieth of its set current, a string is dark.</summary>
    public double DarkAmperes(Inputs inputs, int channel) => SetAmperes(inputs, channel) / 20;

    public double RegulationVolts(Inputs inputs) => Model.Chip.RegulationVolts(inputs.DimmingVolts(), Variation.Typical);

    /// <summary>Whether the loop holds the lowest pin, so that the rail and the pins follow from the strings alone.</summary>
    public bool Regulates(UnitState state)
    {
        var lowest = double.PositiveInfinity;
        foreach (var channel in state.Channels)
        {
            lowest = channel.Status == ChannelStatus.On ? Math.Min(lowest, channel.Vpin ?? 0) : lowest;
        }

        return state.Mode == Mode.Running && lowest / RegulationVolts(state.Inputs) is > 0.6 and < 1.5;
    }

    private static double Share(Constant constant) =>
        Math.Max(constant.Max - constant.Typ, constant.Typ - constant.Min) / constant.Typ;
}
