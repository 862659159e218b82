namespace Twin.Actors.Studies.Scenarios;

/// <summary>Something that a scenario says should hold.</summary>
internal abstract record ScenarioExpectation
{
    /// <summary>The line of the scenario's file that states it.</summary>
    public int Line { get; init; }

    /// <summary>What is expected, in words.</summary>
    public abstract string Describe();

    public abstract ExpectationResult Evaluate(RunRecord run);
}

/// <summary>What expectations are evaluated against: a run's events, and its state at each moment that was asked for.</summary>
internal sealed class RunRecord
{
    public List<UnitEvent> Events { get; } = [];

    public Dictionary<long, UnitState> StatesByNs { get; } = [];
}

/// <summary>Whether an expectation held in one run.</summary>
/// <param name="Explain">Says what happened, or what came nearest. It is lazy, because a sweep seldom needs the text.</param>
internal sealed record ExpectationResult(ScenarioExpectation Expectation, bool Passed, Func<string> Explain);
