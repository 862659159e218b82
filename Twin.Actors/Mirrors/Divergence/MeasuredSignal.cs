using Twin.Actors.Chips;

namespace Twin.Actors.Mirrors.Divergence;

internal enum SignalKind
{
    Fail,
    Vout,
    Current,
    Vpin,
}

/// <summary>Something that a real unit may measure. They are numbered: the FAIL pins, VOUT, then each channel's two.</summary>
internal readonly record struct MeasuredSignal(int Index)
{
    private const int FirstOfChannels = 3;

    public static MeasuredSignal Fail1 => new(0);

    public static MeasuredSignal Fail2 => new(1);

    public static MeasuredSignal Vout => new(2);

    public SignalKind Kind =>
        Index < 2 ? SignalKind.Fail : Index == 2 ? SignalKind.Vout : Index % 2 == 1 ? SignalKind.Current : SignalKind.Vpin;

    /// <summary>Counted from 1; 0 for a signal of the whole unit.</summary>
    public int Channel => Index < FirstOfChannels ? 0 : (Index - 1) / 2;

    /// <summary>Its place in a unit's state.</summary>
    public string Name => Kind switch
    {
        SignalKind.Fail => $"fail{Index + 1}",
        SignalKind.Vout => "vout",
        SignalKind.Current => $"channels.{Channel}.current",
        _ => $"channels.{Channel}.vpin",
    };

    public static MeasuredSignal Current(int channel) => new((2 * channel) + 1);

    public static MeasuredSignal Vpin(int channel) => new((2 * channel) + 2);

    public static ImmutableArray<MeasuredSignal> All(int channels) =>
        [.. Enumerable.Range(0, FirstOfChannels + (2 * channels)).Select(index => new MeasuredSignal(index))];

    public string Show(double value) => Kind switch
    {
        SignalKind.Fail => value > 0.5 ? "asserted" : "released",
        _ => Engineering.Format(value, Kind == SignalKind.Current ? Dimension.Amperes : Dimension.Volts, 3),
    };

    /// <summary>Its value in a state. A FAIL pin is 1 when asserted.</summary>
    public double? In(UnitState state) => Kind switch
    {
        SignalKind.Fail => Level(Index == 0 ? state.Fail1 : state.Fail2),
        SignalKind.Vout => state.Vout,
        SignalKind.Current => state.Channels[Channel - 1].Current,
        _ => state.Channels[Channel - 1].Vpin,
    };

    public double? In(TelemetrySample sample)
    {
        if (Channel == 0)
        {
            return Kind == SignalKind.Vout ? sample.Vout : Level(Index == 0 ? sample.Fail1 : sample.Fail2);
        }

        foreach (var channel in sample.Channels ?? [])
        {
            if (channel.Channel == Channel)
            {
                return Kind == SignalKind.Current ? channel.Current : channel.Vpin;
            }
        }

        return null;
    }

    private static double? Level(bool? asserted) => asserted is { } known ? known ? 1 : 0 : null;
}
