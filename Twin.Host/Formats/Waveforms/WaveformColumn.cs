using Twin.Actors.Chips;
using Twin.Actors.Units;

namespace Twin.Host.Formats.Waveforms;

/// <summary>A column of a waveform, in SI units and °C. A logic signal is 0 or 1; a FAIL pin is 1 when asserted.</summary>
internal sealed record WaveformColumn(string Name, Func<WaveformSample, double> Read, bool IsLogic = false)
{
    public static ImmutableArray<WaveformColumn> CreateAll(Chip chip) =>
    [
        new("vcc", sample => sample.Vcc),
        new("vout", sample => sample.Vout),
        Logic("en", sample => sample.En),
        Logic("pwm", sample => sample.Pwm),
        .. chip.FailPins.Keys.Order().Select(pin => Logic(pin.Wire().ToLowerInvariant(), sample => IsAsserted(sample, pin))),
        new("ovp_pin", sample => sample.OvpPinVolts),
        new("ss", sample => sample.SsVolts),
        new("comp", sample => sample.CompVolts),
        new("il_peak", sample => sample.PeakAmperes),
        new("il_valley", sample => sample.CoilAmperes),
        new("tj", sample => sample.TjCelsius),
        .. Enumerable.Range(1, chip.Drivers.Channels).SelectMany(CreateForChannel),
    ];

    public static bool IsAsserted(WaveformSample sample, FailPin pin)
    {
        var isAsserted = pin == FailPin.Fail1 ? sample.Fail1 : sample.Fail2;
        return isAsserted ?? false;
    }

    private static WaveformColumn[] CreateForChannel(int channel) =>
    [
        new($"channels.{channel}.current", sample => sample.Channels[channel - 1].Amperes),
        new($"channels.{channel}.vpin", sample => sample.Channels[channel - 1].PinVolts),
    ];

    private static WaveformColumn Logic(string name, Func<WaveformSample, bool> isHigh) =>
        new(name, sample => isHigh(sample) ? 1 : 0, IsLogic: true);
}
