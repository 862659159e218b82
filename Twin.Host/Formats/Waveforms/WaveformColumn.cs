using Twin.Actors.Chips;
using Twin.Actors.Units;

namespace Twin.Host.Formats.Waveforms;

/// <summary>A column of a waveform, in SI units and °C. A logic signal is 0 or 1; a FAIL pin is 1 when asserted.</summary>
internal sealed record WaveformColumn(string Name, Func<WaveformSample, double> Read, bool Logic = false)
{
    public static ImmutableArray<WaveformColumn> AllOf(Chip chip) =>
    [
        new("vcc", sample => sample.Vcc),
        new("vout", sample => sample.Vout),
        Level("en", sample => sample.En),
        Level("pwm", sample => sample.Pwm),
        .. chip.FailPins.Keys.Order().Select(pin => Level(pin.Wire().ToLowerInvariant(), sample => IsAsserted(sample, pin))),
        new("ovp_pin", sample => sample.OvpPinVolts),
        new("ss", sample => sample.SsVolts),
        new("comp", sample => sample.CompVolts),
        new("il_peak", sample => sample.PeakAmperes),
        new("il_valley", sample => sample.CoilAmperes),
        new("tj", sample => sample.TjCelsius),
        .. Enumerable.Range(0, chip.Drivers.Channels).SelectMany(index => new WaveformColumn[]
        {
            new($"channels.{index + 1}.current", sample => sample.Channels[index].Amperes),
            new($"channels.{index + 1}.vpin", sample => sample.Channels[index].PinVolts),
        }),
    ];

    public static bool IsAsserted(WaveformSample sample, FailPin pin) =>
        (pin == FailPin.Fail1 ? sample.Fail1 : sample.Fail2) == true;

    private static WaveformColumn Level(string name, Func<WaveformSample, bool> high) =>
        new(name, sample => high(sample) ? 1 : 0, Logic: true);
}
