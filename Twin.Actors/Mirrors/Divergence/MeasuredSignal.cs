using Twin.Actors.Chips;

namespace Twin.Actors.Mirrors.Divergence;

/// <summary>One of the declared <see cref="Signals"/>, on a given channel if it is a channel's.</summary>
/// <param name="Index">
/// Its place in every array of signals. The unit's own signals come first, then those of channel 1, of channel 2, and so on.
/// </param>
internal readonly record struct MeasuredSignal(int Index)
{
    private static readonly int UnitSignalCount = Signals.OfUnit.Length;
    private static readonly int SignalsPerChannel = Signals.OfChannel.Length;

    public static MeasuredSignal Fail1 { get; } = OnUnit(Signals.Fail1);

    public static MeasuredSignal Fail2 { get; } = OnUnit(Signals.Fail2);

    public static MeasuredSignal Vout { get; } = OnUnit(Signals.Vout);

    public static MeasuredSignal LedCurrent { get; } = OnUnit(Signals.LedCurrent);

    public static MeasuredSignal SupplyCurrent { get; } = OnUnit(Signals.SupplyCurrent);

    public SignalDeclaration Declaration => IsOfUnit ? UnitSignal : ChannelSignal;

    public SignalKind Kind => Declaration.Kind;

    /// <summary>Whether it is the current of a string, of all the strings, or of the supply.</summary>
    public bool IsCurrent => Kind is SignalKind.Current or SignalKind.LedCurrent or SignalKind.SupplyCurrent;

    /// <summary>Counted from 1; 0 for a signal of the whole unit.</summary>
    public int Channel => IsOfUnit ? 0 : ((Index - UnitSignalCount) / SignalsPerChannel) + 1;

    /// <summary>Its path in the JSON of a unit's state: <c>channels.3.vpin</c>.</summary>
    public string Name => IsOfUnit ? Declaration.Key : $"channels.{Channel}.{Declaration.Key}";

    /// <summary>Its name for a person: <c>CH3 pin</c>.</summary>
    public string Title => IsOfUnit ? Declaration.Title : $"CH{Channel} {Declaration.Title}";

    private bool IsOfUnit => Index < UnitSignalCount;

    private UnitSignal UnitSignal => Signals.OfUnit[Index];

    private ChannelSignal ChannelSignal => Signals.OfChannel[(Index - UnitSignalCount) % SignalsPerChannel];

    public static MeasuredSignal OnUnit(UnitSignal signal) => new(Signals.OfUnit.IndexOf(signal));

    public static MeasuredSignal OnChannel(ChannelSignal signal, int channel)
    {
        var place = Signals.OfChannel.IndexOf(signal, 0, ReferenceEqualityComparer.Instance);
        return new MeasuredSignal(UnitSignalCount + ((channel - 1) * SignalsPerChannel) + place);
    }

    public static MeasuredSignal Current(int channel) => OnChannel(Signals.Current, channel);

    public static MeasuredSignal Vpin(int channel) => OnChannel(Signals.Vpin, channel);

    public static int CountAll(int channels) => UnitSignalCount + (SignalsPerChannel * channels);

    /// <summary>Every signal of a chip with this many channels, in order of index.</summary>
    public static ImmutableArray<MeasuredSignal> ListAll(int channels) =>
        [.. Enumerable.Range(0, CountAll(channels)).Select(index => new MeasuredSignal(index))];

    /// <summary>A value of this signal, for a person to read.</summary>
    public string FormatValue(double value)
    {
        if (Declaration.Dimension is { } dimension)
        {
            return Engineering.Format(value, dimension, 3);
        }

        return value > 0.5 ? "asserted" : "released";
    }

    /// <summary>Its value in a state. A FAIL pin is 1 when asserted, and 0 when not.</summary>
    public double? ReadFrom(UnitState state) =>
        IsOfUnit ? UnitSignal.ReadState(state) : ChannelSignal.ReadState(state.Channels[Channel - 1]);

    /// <summary>Its value in a sample; null if the sample leaves it out.</summary>
    public double? ReadFrom(TelemetrySample sample)
    {
        if (IsOfUnit)
        {
            return UnitSignal.ReadSample(sample);
        }

        return sample.FindChannel(Channel) is { } channel ? ChannelSignal.ReadSample(channel) : null;
    }
}
