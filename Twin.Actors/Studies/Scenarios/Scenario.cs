using Twin.Actors.Chips;
using Twin.Actors.Units;

namespace Twin.Actors.Studies.Scenarios;

/// <summary>A test of one unit in virtual time: the commands that it is given, and the expected results.</summary>
/// <param name="Begin">The device, its first inputs and the run's first moment.</param>
/// <param name="EndNs">The run's last moment.</param>
internal sealed record Scenario(string Name, BeginUnit Begin, long EndNs)
{
    /// <summary>In order of time, and none after the end.</summary>
    public ImmutableArray<TimedCommand> Steps { get; init; } = [];

    public ImmutableArray<CapturePlayback> Captures { get; init; } = [];

    public ImmutableArray<ScenarioExpectation> Expectations { get; init; } = [];

    /// <summary>
    /// True for a replay of a live unit, which keeps running after the end. Repeated events that <see cref="EventLog"/> is still
    /// holding back at the end are then not reported.
    /// </summary>
    public bool Ongoing { get; init; }

    public Device Device => Begin.Device;

    /// <summary>The same scenario on another unit of the same board.</summary>
    public Scenario WithVariation(Variation variation)
    {
        var device = Device with { Variation = variation };
        return this with { Begin = Begin with { Device = device } };
    }
}

/// <summary>A capture that drives the unit's inputs.</summary>
/// <param name="AtNs">The moment of the run at which its first sample falls.</param>
internal sealed record CapturePlayback(long AtNs, string Name, IInputSequence Inputs);
