using Twin.Actors.Chips;

namespace Twin.Actors.Mirrors.Divergence;

/// <summary>The kinds of signal that a real unit can report.</summary>
internal enum SignalKind
{
    Fail,
    Vout,
    Current,
    Vpin,
}

/// <summary>Something that a real unit may measure.</summary>
/// <param name="Index">
/// Its place in every array of signals: 0 is FAIL1, 1 is FAIL2, 2 is VOUT, and channel n has its current at 2n + 1 and its pin
/// voltage at 2n + 2.
/// </param>
internal readonly record struct MeasuredSignal(int Index)
{
    private const int Fail1Index = 0;
    private const int Fail2Index = 1;
    private const int VoutIndex = 2;
    private const int FirstChannelIndex = 3;

    public static MeasuredSignal Fail1 => new(Fail1Index);

    public static MeasuredSignal Fail2 => new(Fail2Index);

    public static MeasuredSignal Vout => new(VoutIndex);

    public SignalKind Kind => Index switch
    {
        <= Fail2Index => SignalKind.Fail,
        VoutIndex => SignalKind.Vout,
        _ => int.IsOddInteger(Index) ? SignalKind.Current : SignalKind.Vpin,
    };

    /// <summary>Counted from 1; 0 for a signal of the whole unit.</summary>
    public int Channel => Index < FirstChannelIndex ? 0 : (Index - 1) / 2;

    /// <summary>Its path in the JSON of a unit's state.</summary>
    public string Name => Kind switch
    {
        SignalKind.Fail => $"fail{Index + 1}",
        SignalKind.Vout => "vout",
        SignalKind.Current => $"channels.{Channel}.current",
        _ => $"channels.{Channel}.vpin",
    };

    public static MeasuredSignal Current(int channel) => new((2 * channel) + 1);

    public static MeasuredSignal Vpin(int channel) => new((2 * channel) + 2);

    /// <summary>Every signal of a chip with this many channels, in order of index.</summary>
    public static ImmutableArray<MeasuredSignal> ListAll(int channels) =>
        [.. Enumerable.Range(0, FirstChannelIndex + (2 * channels)).Select(index => new MeasuredSignal(index))];

    /// <summary>A value of this signal, for a person to read.</summary>
    public string Show(double value) => Kind switch
    {
        SignalKind.Fail => value > 0.5 ? "asserted" : "released",
        SignalKind.Current => Engineering.Format(value, Dimension.Amperes, 3),
        _ => Engineering.Format(value, Dimension.Volts, 3),
    };

    /// <summary>Its value in a state. A FAIL pin is 1 when asserted, and 0 when not.</summary>
    public double? ReadFrom(UnitState state) => Index switch
    {
        Fail1Index => ToNumber(state.Fail1),
        Fail2Index => ToNumber(state.Fail2),
        VoutIndex => state.Vout,
        _ => Kind == SignalKind.Current ? state.Channels[Channel - 1].Current : state.Channels[Channel - 1].Vpin,
    };

    /// <summary>Its value in a sample; null if the sample leaves it out.</summary>
    public double? ReadFrom(TelemetrySample sample) => Index switch
    {
        Fail1Index => ToNumber(sample.Fail1),
        Fail2Index => ToNumber(sample.Fail2),
        VoutIndex => sample.Vout,
        _ => ReadFromChannels(sample.Channels ?? []),
    };

    private static double? ToNumber(bool? asserted) => asserted switch
    {
        true => 1,
        false => 0,
        null => null,
    };

    private double? ReadFromChannels(ImmutableArray<ChannelSample> channels)
    {
        foreach (var channel in channels)
        {
            if (channel.Channel == Channel)
            {
                return Kind == SignalKind.Current ? channel.Current : channel.Vpin;
            }
        }

        return null;
    }
}
