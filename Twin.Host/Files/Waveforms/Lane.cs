using Twin.Actors.Chips;
using Twin.Actors.Units;

namespace Twin.Host.Files.Waveforms;

/// <summary>A level at which a protection trips, drawn across the pin that it watches.</summary>
internal sealed record TripLevel(string Label, double Value);

/// <summary>One row of a timing chart.</summary>
/// <param name="Dimension">Null for a logic signal.</param>
/// <param name="Height">In lines of text.</param>
internal sealed record Lane(string Title, Dimension? Dimension, double Height, ImmutableArray<Trace> Traces, ImmutableArray<TripLevel> Levels)
{
    /// <summary>In the order of the datasheets' charts: what goes in, the converter, then the LEDs.</summary>
    /// <param name="spanNs">What a trace may sum up in two points.</param>
    public static ImmutableArray<Lane> AllOf(Device device, long spanNs)
    {
        Lane Logic(string title, Func<WaveformSample, bool> high) => new(title, null, 1.1, [new(sample => high(sample) ? 1 : 0, spanNs)], []);

        Lane One(string title, Dimension dimension, double height, Func<WaveformSample, double> read, Pin? pin = null) =>
            new(title, dimension, height, [new(read, spanNs)], LevelsOf(device, pin));

        Lane Each(string title, Dimension dimension, double height, Func<ChannelProbe, double> read, Pin? pin = null) => new(
            title,
            dimension,
            height,
            [
                .. Enumerable.Range(0, Math.Max(device.Board.Leds.Strings, device.Model.EnabledChannels))
                    .Select(index => new Trace(sample => read(sample.Channels[index]), spanNs, index + 1)),
            ],
            LevelsOf(device, pin));

        const Dimension Volts = Actors.Chips.Dimension.Volts, Amperes = Actors.Chips.Dimension.Amperes;
        return
        [
            One("VCC", Volts, 2.6, sample => sample.Vcc, Pin.Vcc),
            Logic("EN", sample => sample.En),
            Logic("PWM", sample => sample.Pwm),
            One("SS", Volts, 2.2, sample => sample.SsVolts),
            One("COMP", Volts, 2.2, sample => sample.CompVolts),
            One("Coil current", Amperes, 2.2, sample => sample.CoilAmperes),
            One("VOUT", Volts, 5, sample => sample.Vout),
            One("OVP pin", Volts, 3.4, sample => sample.OvpPinVolts, Pin.OvpPin),
            Each("LED pins", Volts, 5, channel => channel.PinVolts, Pin.LedPin),
            Each("LED current", Amperes, 4, channel => channel.Amperes),
            One("Junction", Actors.Chips.Dimension.Celsius, 2.2, sample => sample.TjCelsius, Pin.Junction),
        ];
    }

    /// <summary>The values at the lane's foot and head: round ones, with room for a trip level that the signal comes near.</summary>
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

    private static ImmutableArray<TripLevel> LevelsOf(Device device, Pin? pin) =>
    [
        .. from rule in device.Chip.Protections
           from threshold in rule.Trips.SelectMany(all => all)
           where threshold.Pin == pin
           from level in threshold.Level is { } constant ? [device.Of(constant)] : Array.Empty<double>()
           group rule.Protection.Title() by level into alike
           select new TripLevel(string.Join(", ", alike.Distinct()), alike.Key),
    ];
}
