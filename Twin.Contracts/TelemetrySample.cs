using System.Collections.Immutable;

namespace Twin.Contracts;

/// <summary>What a real unit reports: its inputs as in <c>set</c>, and whatever it measures.</summary>
public sealed record TelemetrySample : InputChange
{
    /// <summary>When the unit took the sample. Samples are ordered by this, not by their arrival.</summary>
    public required DateTime Time { get; init; }

    public bool? Fail1 { get; init; }

    public bool? Fail2 { get; init; }

    public double? Vout { get; init; }

    public ImmutableArray<ChannelSample>? Channels { get; init; }
}

/// <summary>Amperes and volts, as while PWM is high.</summary>
public sealed record ChannelSample(int Channel, double? Current = null, double? Vpin = null);
