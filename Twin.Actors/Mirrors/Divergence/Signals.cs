using Twin.Actors.Chips;

namespace Twin.Actors.Mirrors.Divergence;

/// <summary>
/// The one declaration of each signal that a real unit can measure. The readers of samples and logs, the schema, the
/// comparison with the twin, diagnosis and the dashboard all work from these two lists.
/// </summary>
internal static class Signals
{
    private const string FailPinDescription = "True when asserted, that is, when the pin is low";

    public static UnitSignal Fail1 { get; } = new("fail1", "FAIL1", SignalKind.Fail, Dimension: null)
    {
        Description = FailPinDescription,
        ReadSample = sample => ToNumber(sample.Fail1),
        WriteSample = (sample, value) => sample with { Fail1 = ToAsserted(value) },
        ReadState = state => ToNumber(state.Fail1),
        WriteState = (state, value) => state with { Fail1 = ToAsserted(value) },
    };

    public static UnitSignal Fail2 { get; } = new("fail2", "FAIL2", SignalKind.Fail, Dimension: null)
    {
        Description = FailPinDescription,
        ReadSample = sample => ToNumber(sample.Fail2),
        WriteSample = (sample, value) => sample with { Fail2 = ToAsserted(value) },
        ReadState = state => ToNumber(state.Fail2),
        WriteState = (state, value) => state with { Fail2 = ToAsserted(value) },
    };

    public static UnitSignal Vout { get; } = new("vout", "VOUT", SignalKind.Vout, Dimension.Volts)
    {
        Description = "In volts",
        ReadSample = sample => sample.Vout,
        WriteSample = (sample, volts) => sample with { Vout = volts },
        ReadState = state => state.Vout,
        WriteState = (state, volts) => state with { Vout = volts },
    };

    public static UnitSignal LedCurrent { get; } = new("led_current", "LED current", SignalKind.LedCurrent, Dimension.Amperes)
    {
        Description = "All the strings together, in amperes, while PWM is high",
        ReadSample = sample => sample.LedCurrent,
        WriteSample = (sample, amperes) => sample with { LedCurrent = amperes },
        ReadState = state => state.LedCurrent,
        WriteState = (state, amperes) => state with { LedCurrent = amperes },
    };

    public static UnitSignal SupplyCurrent { get; } =
        new("supply_current", "Supply current", SignalKind.SupplyCurrent, Dimension.Amperes)
        {
            Description = "What the board draws, in amperes, as a mean over the PWM period",
            ReadSample = sample => sample.SupplyCurrent,
            WriteSample = (sample, amperes) => sample with { SupplyCurrent = amperes },
            ReadState = state => state.SupplyCurrent,
            WriteState = (state, amperes) => state with { SupplyCurrent = amperes },
        };

    public static ChannelSignal Current { get; } = new("current", "current", SignalKind.Current, Dimension.Amperes)
    {
        Description = "In amperes, while PWM is high",
        WordsAfterChannel = ["current", "i", "iled"],
        WordsBeforeChannel = ["current", "i", "iled"],
        ReadSample = channel => channel.Current,
        WriteSample = (channel, amperes) => channel with { Current = amperes },
        ReadState = channel => channel.Current,
        WriteState = (channel, amperes) => channel with { Current = amperes },
    };

    public static ChannelSignal Vpin { get; } = new("vpin", "pin", SignalKind.Vpin, Dimension.Volts)
    {
        Description = "In volts, while PWM is high",
        WordsAfterChannel = ["vpin", "pin", "v", "vled", "voltage"],
        WordsBeforeChannel = ["vpin", "pin", "v", "vled", "bs", "vbs"],
        ReadSample = channel => channel.Vpin,
        WriteSample = (channel, volts) => channel with { Vpin = volts },
        ReadState = channel => channel.Vpin,
        WriteState = (channel, volts) => channel with { Vpin = volts },
    };

    /// <summary>Add new ones at the end: see <see cref="Baseline.ToStored"/>.</summary>
    public static ImmutableArray<UnitSignal> OfUnit { get; } = [Fail1, Fail2, Vout, LedCurrent, SupplyCurrent];

    /// <summary>Stored baselines are in this order: see <see cref="MeasuredSignal.Index"/>.</summary>
    public static ImmutableArray<ChannelSignal> OfChannel { get; } = [Current, Vpin];

    /// <summary>Null if the sample says nothing of this channel.</summary>
    public static ChannelSample? FindChannel(this TelemetrySample sample, int number)
    {
        foreach (var channel in sample.Channels ?? [])
        {
            if (channel.Channel == number)
            {
                return channel;
            }
        }

        return null;
    }

    /// <summary>A pin's value as a signal: 1 when it is asserted, and 0 when not.</summary>
    public static double? ToNumber(bool? asserted) => asserted switch
    {
        true => 1,
        false => 0,
        null => null,
    };

    private static bool? ToAsserted(double? value) => value is null ? null : value > 0.5;
}
