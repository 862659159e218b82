namespace Twin.Actors.Blocks;

/// <summary>The stages of a <see cref="ProtectionWatch"/>.</summary>
internal enum WatchPhase
{
    /// <summary>The condition holds, and there is nothing to count or the count is over.</summary>
    Active,

    /// <summary>Within the mask that comes before the shared counter.</summary>
    Masked,

    /// <summary>The shared counter was busy, so it waits for a PWM rising edge after that count.</summary>
    Waiting,

    /// <summary>Its delay is running. A protection that latches at once has a delay of 0.</summary>
    Counting,

    /// <summary>It stays, whatever its condition does, until EN or UVLO resets the chip.</summary>
    Latched,
}

/// <summary>One protection, on one channel or on the whole chip, from when its condition begins until it is released.</summary>
/// <param name="SinceNs">When its condition began, or when it got the shared counter.</param>
/// <param name="Clause">The comparators that tripped it, as bits.</param>
/// <param name="Picoclocks">Its count in the present phase.</param>
/// <param name="Announced">A <c>detected</c> event has gone out for it.</param>
/// <param name="Traceparent">The trace of the command that led to it.</param>
internal sealed record ProtectionWatch(
    Protection Protection,
    int Channel,
    WatchPhase Phase,
    long SinceNs,
    ulong Clause = 0,
    long Picoclocks = 0,
    bool Announced = false,
    string? Traceparent = null)
{
    /// <summary>The <see cref="Channel"/> of a watch that belongs to no channel.</summary>
    public const int WholeChip = 0;

    public int? ChannelOrNull() => Channel == WholeChip ? null : Channel;
}
