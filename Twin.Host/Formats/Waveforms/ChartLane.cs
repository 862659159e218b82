using Twin.Actors.Chips;
using Twin.Actors.Units;
using static Twin.Actors.Chips.Dimension;

namespace Twin.Host.Formats.Waveforms;

/// <summary>A level at which a protection trips, drawn across the pin that it watches.</summary>
internal sealed record TripLevel(string Label, double Value);

/// <summary>One row of a timing chart.</summary>
/// <param name="Dimension">Null for a logic signal.</param>
/// <param name="Height">In lines of text.</param>
internal sealed record ChartLane(string Title, Dimension? Dimension, double Height, ImmutableArray<ChartTrace> Traces)
{
    /// <summary>A trip level further above the signal's peak than this factor would squash the signal, and is left out.</summary>
    private const double MaxTripLevelOverPeak = 1.7;

    /// <summary>Gives a signal that stays at zero some range.</summary>
    private const double MinPeak = 1e-3;

    /// <summary>A value that exceeds a round number by this share of a step is taken as that number.</summary>
    private const double RoundingSlack = 1e-3;

    public ImmutableArray<TripLevel> TripLevels { get; init; } = [];

    /// <summary>
    /// The FAIL pin that the lane shows, if any. The pin is drawn at its electrical level, which is low when asserted.
    /// </summary>
    public FailPin? FailPin { get; init; }

    public bool IsLogic => Dimension is null;

    /// <summary>In the order of the datasheets' charts: what goes in, the converter, the LEDs, then the flags.</summary>
    /// <param name="bucketNs">The span of time that a trace reduces to its lowest and highest points.</param>
    public static ImmutableArray<ChartLane> CreateAll(Device device, long bucketNs)
    {
        ChartLane Logic(string title, Func<WaveformSample, bool> isHigh) =>
            new(title, Dimension: null, Height: 1.1, [new ChartTrace(sample => isHigh(sample) ? 1 : 0, bucketNs)]);

        ChartLane Analog(string title, Dimension unit, double height, Func<WaveformSample, double> read, SensedPin? pin = null) =>
            new(title, unit, height, [new ChartTrace(read, bucketNs)]) { TripLevels = FindTripLevels(device, pin) };

        ChartTrace PinVoltage(int channel) => new(sample => sample.Channels[channel - 1].PinVolts, bucketNs, channel);

        ChartTrace Current(int channel) => new(sample => sample.Channels[channel - 1].Amperes, bucketNs, channel);

        ChartLane Fail(FailPin pin) =>
            Logic(pin.Wire(), sample => !WaveformColumn.IsAsserted(sample, pin)) with { FailPin = pin };

        var channels = Enumerable.Range(1, Math.Max(device.Board.Leds.Strings, device.Model.EnabledChannels)).ToList();
        return
        [
            Analog("VCC", Volts, height: 2.6, sample => sample.Vcc, SensedPin.Vcc),
            Logic("EN", sample => sample.En),
            Logic("PWM", sample => sample.Pwm),
            Analog("SS", Volts, height: 2, sample => sample.SsVolts),
            Analog("COMP", Volts, height: 2, sample => sample.CompVolts),
            Analog("VOUT", Volts, height: 5, sample => sample.Vout),
            Analog("OVP pin", Volts, height: 3.4, sample => sample.OvpPinVolts, SensedPin.OvpPin),
            new ChartLane("LED pins", Volts, Height: 5, [.. channels.Select(PinVoltage)])
            {
                TripLevels = FindTripLevels(device, SensedPin.LedPin),
            },

            // Dimmed currents would hide each other in one lane.
            .. channels.Select(channel => new ChartLane($"ILED{channel}", Amperes, Height: 1.3, [Current(channel)])),
            Analog("Junction", Celsius, height: 1.6, sample => sample.TjCelsius, SensedPin.Junction),
            .. device.Chip.FailPins.Keys.Order().Select(Fail),
        ];
    }

    /// <summary>
    /// The values at the lane's bottom and top: round ones, with room for a trip level that the signal comes near.
    /// </summary>
    public (double Low, double High) ChooseRange()
    {
        if (IsLogic)
        {
            return (0, 1);
        }

        var values = Traces.SelectMany(trace => trace.Finish()).Select(point => point.Value).DefaultIfEmpty().ToList();
        var low = Math.Min(0, values.Min());
        var peak = Math.Max(MinPeak, values.Max());
        var nearLevels = TripLevels.Select(level => level.Value).Where(level => level <= MaxTripLevelOverPeak * peak);
        var high = nearLevels.Append(peak).Max();

        var step = RoundNumber.AtLeast((high - low) / 10);
        var roundLow = Math.Floor((low / step) + RoundingSlack) * step;
        var roundHigh = Math.Ceiling((high / step) - RoundingSlack) * step;
        return (roundLow, roundHigh);
    }

    /// <summary>Protections that trip at one level, as OVP and LED open do, share a line.</summary>
    private static ImmutableArray<TripLevel> FindTripLevels(Device device, SensedPin? pin)
    {
        var levels = new List<TripLevel>();
        foreach (var rule in device.Chip.Protections)
        {
            foreach (var threshold in rule.Trips.SelectMany(condition => condition))
            {
                if (threshold.Pin == pin && threshold.Level is { } level)
                {
                    levels.Add(new TripLevel(rule.Protection.Title(), device.GetValue(level)));
                }
            }
        }

        var labelsByValue = levels.Distinct().GroupBy(level => level.Value, level => level.Label);
        return [.. labelsByValue.Select(labels => new TripLevel(string.Join(", ", labels), labels.Key))];
    }
}
