using Twin.Actors.Mirrors.Divergence;
using Twin.Actors.Units;

namespace Twin.Actors.Mirrors;

/// <summary>What a mirror must not forget over a restart. Its twin is not here: it is opened afresh as already running.</summary>
internal sealed record MirrorCheckpoint(long Seq)
{
    /// <summary>A hash of the board that the baseline was learned on.</summary>
    public ulong Board { get; init; }

    /// <summary>The time of its first sample, from which <c>t</c> counts.</summary>
    public DateTime? FirstHeard { get; init; }

    /// <summary>The last value of everything that it has reported, with the time of its last sample.</summary>
    public TelemetrySample? Last { get; init; }

    public bool Online { get; init; }

    /// <summary>Its latest events, while more like them would be folded.</summary>
    public EventLogState? Folding { get; init; }

    public Baseline? Baseline { get; init; }

    public ImmutableArray<string> Diverged { get; init; } = [];

    public ImmutableArray<Candidate> Diagnosis { get; init; } = [];

    public byte[] ToUtf8() => TwinJson.ToUtf8(this);

    public static MirrorCheckpoint FromUtf8(ReadOnlySpan<byte> utf8) => TwinJson.Read<MirrorCheckpoint>(utf8);
}
