using System.Text.Json.Serialization;
using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <summary>What the <see cref="ProtectionCounters"/> block stores.</summary>
internal sealed record ProtectionsState : BlockState
{
    public Mode Mode { get; init; }

    /// <summary>What was last sent in a <see cref="ControlChanged"/>.</summary>
    public Control Control { get; init; } = new();

    /// <summary>The tripped comparators that belong to no channel, as bits.</summary>
    public ulong Tripped { get; init; }

    /// <summary>The tripped comparators of each enabled channel, from channel 1.</summary>
    public required ImmutableArray<ulong> ChannelsTripped { get; init; }

    /// <summary>A bit for each latched channel whose comparators have looked at its pulled-up pin.</summary>
    public ulong PulledUp { get; init; }

    public bool SoftStartEnded { get; init; }

    /// <summary>PWM's level just before the present moment.</summary>
    public bool PwmWasHigh { get; init; }

    /// <summary>The protections whose condition holds, or that have latched.</summary>
    public ImmutableArray<ProtectionWatch> Watches { get; init; } = [];

    /// <summary>The FAIL pins that are asserted, each as the event that asserted it.</summary>
    [JsonPropertyName("Asserted")]
    public ImmutableArray<FailChanged> AssertedPins { get; init; } = [];

    /// <summary>While the rail is in a steady hiccup: the start of the last window in which it was stepped.</summary>
    [JsonPropertyName("HuntingSinceNs")]
    public long? HiccupSinceNs { get; init; }
}
