using Twin.Actors.Chips;
using Twin.Actors.Units;

namespace Twin.Actors.Studies.Scenarios;

/// <summary>One unit's life on the bench: what is done to it, and what should come of that.</summary>
/// <param name="EndNs">The last moment of the run.</param>
internal sealed record Scenario(string Name, Begin Begin, long EndNs)
{
    /// <summary>In order of time, none after the end.</summary>
    public ImmutableArray<TimedCommand> Steps { get; init; } = [];

    public ImmutableArray<Playback> Captures { get; init; } = [];

    public ImmutableArray<ScenarioExpectation> Expectations { get; init; } = [];

    /// <summary>The unit lives on after the end, so events that are being folded then do not come out.</summary>
    public bool Ongoing { get; init; }

    public Device Device => Begin.Device;

    public Scenario With(Variation variation) =>
        this with { Begin = Begin with { Device = Device with { Variation = variation } } };
}

/// <summary>A capture whose first sample falls at a moment of the run.</summary>
internal sealed record Playback(long AtNs, string Name, IInputSequence Stimulus);

/// <param name="MessageCount">How many messages passed between the unit and its blocks.</param>
internal sealed record ScenarioResult(
    Scenario Scenario, ImmutableArray<UnitEvent> Events, UnitState Final, ImmutableArray<ExpectationResult> Findings, long MessageCount)
{
    public bool Passed => Findings.All(finding => finding.Passed);
}

/// <summary>The instruments on a run. They are fed as it goes, so that a long run need not fit in memory.</summary>
internal sealed record RunRecorders
{
    public static RunRecorders None { get; } = new();

    /// <summary>0 takes no waveform.</summary>
    public long SampleEveryNs { get; init; }

    public Action<WaveformSample>? OnSample { get; init; }

    public Action<TranscriptLine>? OnMessage { get; init; }
}

/// <summary>A run passed one of its limits. The message is for the user.</summary>
internal sealed class ScenarioLimitException(string message) : Exception(message);
