using Twin.Actors.Chips;

namespace Twin.Actors.Mirrors.Divergence;

/// <summary>How a signal is compared with the twin's: which band it gets, and in which states it is judged.</summary>
internal enum SignalKind
{
    Fail,
    Vout,
    Current,
    Vpin,
    LedCurrent,
    SupplyCurrent,
}

/// <summary>What is known of something that a real unit can measure. <see cref="Signals"/> has one for each.</summary>
/// <param name="Key">Its key in a sample and in a state.</param>
/// <param name="Title">Its name for a person.</param>
/// <param name="Dimension">Null for a pin that is asserted or not, whose value is 1 or 0.</param>
internal abstract record SignalDeclaration(string Key, string Title, SignalKind Kind, Dimension? Dimension)
{
    /// <summary>What the schema of a sample says of it.</summary>
    public required string Description { get; init; }
}

/// <summary>A signal that a unit has one of, and where it stands in the contracts' types.</summary>
internal sealed record UnitSignal(string Key, string Title, SignalKind Kind, Dimension? Dimension)
    : SignalDeclaration(Key, Title, Kind, Dimension)
{
    public required Func<TelemetrySample, double?> ReadSample { get; init; }

    public required Func<TelemetrySample, double?, TelemetrySample> WriteSample { get; init; }

    public required Func<UnitState, double?> ReadState { get; init; }

    public required Func<UnitState, double?, UnitState> WriteState { get; init; }
}

/// <summary>A signal that each channel has, and where it stands in the contracts' types.</summary>
internal sealed record ChannelSignal(string Key, string Title, SignalKind Kind, Dimension? Dimension)
    : SignalDeclaration(Key, Title, Kind, Dimension)
{
    public required Func<ChannelSample, double?> ReadSample { get; init; }

    public required Func<ChannelSample, double?, ChannelSample> WriteSample { get; init; }

    public required Func<ChannelState, double?> ReadState { get; init; }

    public required Func<ChannelState, double?, ChannelState> WriteState { get; init; }

    /// <summary>The words by which a log's column may name it after its channel, as in <c>ch1_current</c>.</summary>
    public required ImmutableArray<string> WordsAfterChannel { get; init; }

    /// <summary>The words by which a log's column may name it before its channel, as in <c>ILED1</c>.</summary>
    public required ImmutableArray<string> WordsBeforeChannel { get; init; }
}
