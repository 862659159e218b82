using System.Text.Json.Serialization;
using Twin.Actors.Circuit;
using Twin.Actors.Mirrors.Divergence;
using Twin.Actors.Mirrors.Intake;
using Twin.Actors.Mirrors.Trends;
using Twin.Actors.Packing;
using Twin.Actors.Units;

namespace Twin.Actors.Mirrors;

/// <summary>What a mirror stores to survive a restart. Its twin is not stored: it starts again as already running.</summary>
/// <param name="Seq">The number of the unit's last event.</param>
internal sealed record MirrorCheckpoint(long Seq)
{
    /// <summary>A hash of the board that the baseline was learned on.</summary>
    [JsonPropertyName("board")]
    public ulong BoardHash { get; init; }

    /// <summary>The time from which the unit's <c>t</c> counts.</summary>
    [JsonPropertyName("first_heard")]
    public DateTime? FirstSampleTime { get; init; }

    /// <summary>The last value of everything that the unit has reported, with the time of its last sample.</summary>
    [JsonPropertyName("last")]
    public TelemetrySample? LastValues { get; init; }

    [JsonPropertyName("online")]
    public bool IsOnline { get; init; }

    /// <summary>The unit's latest events, for as long as repeats of them would be folded into one.</summary>
    [JsonPropertyName("folding")]
    public EventLogState? RecentEvents { get; init; }

    /// <summary>Null on a board with no TM-21 figures.</summary>
    public LedWear? Wear { get; init; }

    public Baseline? Baseline { get; init; }

    public TrendTrackerState? Trends { get; init; }

    /// <summary>The names of the signals that have diverged.</summary>
    public ImmutableArray<string> Diverged { get; init; } = [];

    public ImmutableArray<Candidate> Diagnosis { get; init; } = [];

    /// <summary>Null if no sample has come since the device's clock was first kept apart from the samples' times.</summary>
    public DeviceClockState? Clock { get; init; }

    public ImmutableArray<Dropped>? Dropped { get; init; }

    /// <summary>The FAIL pins that have read asserted in every sample that had them.</summary>
    public ImmutableArray<FailPin>? NeverReleased { get; init; }

    /// <summary>Format 1 stored it as JSON.</summary>
    public static MirrorCheckpoint FromStored(ReadOnlySpan<byte> stored) =>
        Packer.IsStoredForm(stored) ? Packer.FromStored<MirrorCheckpoint>(stored) : TwinJson.Read<MirrorCheckpoint>(stored);

    public byte[] ToStored() => Packer.ToStored(this);
}
