using System.Text.Json;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Studies.Scenarios;

/// <summary>What a run gave: its events, and its state at each moment that was asked for.</summary>
internal sealed class RunRecord
{
    public List<UnitEvent> Events { get; } = [];

    public Dictionary<long, UnitState> States { get; } = [];
}

/// <summary>Something that a scenario says should hold.</summary>
internal abstract record ScenarioExpectation
{
    /// <summary>Where the scenario's file states it.</summary>
    public int Line { get; init; }

    /// <summary>What is expected, in words.</summary>
    public abstract string Describe();

    public abstract ExpectationResult Judge(RunRecord run);
}

/// <param name="Explain">What happened, or came nearest. It is put into words only on demand, since a sweep seldom asks.</param>
internal sealed record ExpectationResult(ScenarioExpectation Expectation, bool Passed, Func<string> Explain);

/// <summary>Fields of the state at one moment.</summary>
internal sealed record StateExpectation(FieldPattern Pattern, long AtNs) : ScenarioExpectation
{
    public override string Describe() => $"state {Pattern} at {ScenarioTime.Text(VirtualTime.ToSeconds(AtNs))}";

    public override ExpectationResult Judge(RunRecord run)
    {
        var state = JsonSerializer.SerializeToElement(run.States[AtNs], TwinJson.Options);
        var passed = Pattern.Matches(state);
        return new ExpectationResult(this, passed, () =>
            string.Join(", ", Pattern.Fields.Where(one => passed || !one.Matches(state)).Select(one => one.Found(state))));
    }
}

internal static class ScenarioTime
{
    /// <summary>A time to the microsecond or better, so that two that differ by a clock read differently.</summary>
    public static string Text(double seconds) =>
        seconds < 1000 ? Engineering.Format(seconds, Dimension.Seconds, seconds < 1 ? 7 : 10) : $"{seconds:0.######} s";
}
