using Twin.Actors.Units;

namespace Twin.Actors.Studies.Scenarios;

/// <summary>Callbacks that take a run's waveform and messages as it goes, so that a long run need not fit in memory.</summary>
internal sealed record RunRecorders
{
    public static RunRecorders None { get; } = new();

    /// <summary>The waveform's sampling period; 0 takes no waveform.</summary>
    public long SampleEveryNs { get; init; }

    public Action<WaveformSample>? OnSample { get; init; }

    /// <summary>Takes each message between the unit's blocks.</summary>
    public Action<TranscriptLine>? OnMessage { get; init; }
}
