namespace Twin.Actors.Studies.Scenarios;

/// <summary>The result of running a scenario once.</summary>
/// <param name="FinalState">The unit's state at the end.</param>
/// <param name="ExpectationResults">One for each of the scenario's expectations, in their order.</param>
/// <param name="MessageCount">How many messages passed between the unit and its blocks.</param>
internal sealed record ScenarioResult(
    Scenario Scenario,
    ImmutableArray<UnitEvent> Events,
    UnitState FinalState,
    ImmutableArray<ExpectationResult> ExpectationResults,
    long MessageCount)
{
    public bool Passed => ExpectationResults.All(result => result.Passed);
}
