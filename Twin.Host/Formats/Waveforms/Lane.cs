using Twin.Actors.Chips;
using Twin.Actors.Units;
using static Twin.Actors.Chips.Dimension;

namespace Twin.Host.Formats.Waveforms;

/// <summary>A level at which a protection trips, drawn across the pin that it watches.</summary>
internal sealed record TripLevel(string Label, double Value);

/// <summary>One row of a timing chart.</summary>
/// <param name="Dimension">Null for a logic signal.</param>
/// <param name="Height">In lines of text.</param>
internal sealed record Lane(string Title, Dimension? Dimension, double Height, ImmutableArray<Trace> Traces)
{
    public ImmutableArray<TripLevel> Levels { get; init; } = [];

    /// <summary>The FAIL pin that it shows at its level, which is low when asserted.</summary>
    public FailPin? Flag { get; init; }

    /// <summary>In the order of the datasheets' charts: what goes in, the converter, the LEDs, then the flags.</summary>
    /// <param name="spanNs">What a trace may sum up in two points.</param>
    public static ImmutableArray<Lane> AllOf(Device device, long spanNs)
    {
        Lane Logic(string title, Func<WaveformSample, bool> high) =>
            new(title, null, 1.1, [new(sample => high(sample) ? 1 : 0, spanNs)]);

        Lane Analog(string title, Dimension dimension, double height, Func<WaveformSample, double> read, SensedPin? pin = null) =>
            new(title, dimension, height, [new(read, spanNs)]) { Levels = LevelsOf(device, pin) };

        var channels = Enumerable.Range(1, Math.Max(device.Board.Leds.Strings, device.Model.EnabledChannels)).ToList();
        var pins = channels.Select(n => new Trace(sample => sample.Channels[n - 1].PinVolts, spanNs, n));
        return
        [
            Analog("VCC", Volts, 2.6, sample => sample.Vcc, SensedPin.Vcc),
            Logic("EN", sample => sample.En),
            Logic("PWM", sample => sample.Pwm),
            Analog("SS", Volts, 2, sample => sample.SsVolts),
            Analog("COMP", Volts, 2, sample => sample.CompVolts),
            Analog("VOUT", Volts, 5, sample => sample.Vout),
            Analog("OVP pin", Volts, 3.4, sample => sample.OvpPinVolts, SensedPin.OvpPin),
            new("LED pins", Volts, 5, [.. pins]) { Levels = LevelsOf(device, SensedPin.LedPin) },

            // Dimmed currents would hide each other in one lane.
            .. channels.Select(n =>
                new Lane($"ILED{n}", Amperes, 1.3, [new(sample => sample.Channels[n - 1].Amperes, spanNs, n)])),
            Analog("Junction", Celsius, 1.6, sample => sample.TjCelsius, SensedPin.Junction),
            .. device.Chip.FailPins.Keys.Order()
                .Select(pin => Logic(pin.Wire(), sample => !WaveformColumn.IsAsserted(sample, pin)) with { Flag = pin }),
        ];
    }

    /// <summary>
    /// The values at the lane's foot and head: round ones, with room for a trip level that the signal comes near.
    /// </summary>
    public (double Low, double High) Range()
    {
        if (Dimension is null)
        {
            return (0, 1);
        }

        var values = Traces.SelectMany(trace => trace.Points()).Select(point => point.Value).DefaultIfEmpty().ToList();
        var (low, peak) = (Math.Min(0, values.Min()), Math.Max(1e-3, values.Max()));
        var high = Levels.Select(level => level.Value).Where(level => level <= 1.7 * peak).Append(peak).Max();
        var step = RoundNumber.AtLeast((high - low) / 10);
        return (Math.Floor((low / step) + 1e-3) * step, Math.Ceiling((high / step) - 1e-3) * step);
    }

    private static ImmutableArray<TripLevel> LevelsOf(Device device, SensedPin? pin) =>
    [
        .. from rule in device.Chip.Protections
           from threshold in rule.Trips.SelectMany(all => all)
           where threshold.Pin == pin
           from level in threshold.Level is { } constant ? [device.Of(constant)] : Array.Empty<double>()
           group rule.Protection.Title() by level into alike
           select new TripLevel(string.Join(", ", alike.Distinct()), alike.Key),
    ];
}
