using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

internal sealed record ProtectionsState : BlockState
{
    public Mode Mode { get; init; }

    public Control Control { get; init; } = new();

    /// <summary>The answers of the comparators that belong to no channel.</summary>
    public ulong Tripped { get; init; }

    public required ImmutableArray<ulong> ChannelsTripped { get; init; }

    /// <summary>A bit for each latched channel whose pin has been looked at since.</summary>
    public ulong PulledUp { get; init; }

    public bool SoftStartEnded { get; init; }

    /// <summary>PWM's level just before the present moment.</summary>
    public bool PwmWasHigh { get; init; }

    /// <summary>The protections whose condition holds, or that have latched.</summary>
    public ImmutableArray<Watch> Watches { get; init; } = [];

    /// <summary>The FAIL pins that are asserted, each as the event that asserted it.</summary>
    public ImmutableArray<FailChanged> Asserted { get; init; } = [];

    /// <summary>
    /// While the rail hunts for good: a count that began since this moment is one of those that it keeps cutting short.
    /// </summary>
    public long? HuntingSinceNs { get; init; }
}

internal enum WatchPhase
{
    /// <summary>The condition holds, and there is nothing to count or the count is over.</summary>
    Active,

    /// <summary>Within the shared counter's mask.</summary>
    Masked,

    /// <summary>The shared counter was busy, so it waits for a PWM rising edge after that count.</summary>
    Waiting,
    Counting,
    Latched,
}

/// <summary>One protection, on one channel or none, from its detection on.</summary>
/// <param name="Channel">0 for the whole chip.</param>
/// <param name="Clause">The comparators that tripped it.</param>
/// <param name="Announced">A <c>detected</c> event has gone out for it.</param>
internal sealed record Watch(
    Protection Protection, int Channel, WatchPhase Phase, long SinceNs, ulong Clause = 0, long Picoclocks = 0,
    bool Announced = false,
    string? Traceparent = null)
{
    public int? ChannelOrNone() => Channel == 0 ? null : Channel;
}
