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

    /// <summary>The current of all the strings together, in amperes, as while PWM is high.</summary>
    public double? LedCurrent { get; init; }

    /// <summary>The mean current that the board draws from its supply, in amperes.</summary>
    public double? SupplyCurrent { get; init; }

    /// <summary>True if <see cref="LedCurrent"/> and the channels' currents are means over the PWM period instead.</summary>
    public bool? Averaged { get; init; }

    public ImmutableArray<ChannelSample>? Channels { get; init; }
}

/// <summary>Amperes and volts, as while PWM is high.</summary>
public sealed record ChannelSample(int Channel, double? Current = null, double? Vpin = null)
{
    /// <summary>Whether <see cref="Current"/> is a mean over the PWM period. If null, the sample says.</summary>
    public bool? Averaged { get; init; }
}
