namespace Twin.Actors.Studies.Scenarios;

/// <summary>What came of running a scenario once.</summary>
/// <param name="Final">The unit's state at the end.</param>
/// <param name="Findings">One for each of the scenario's expectations, in their order.</param>
/// <param name="MessageCount">How many messages passed between the unit and its blocks.</param>
internal sealed record ScenarioResult(
    Scenario Scenario,
    ImmutableArray<UnitEvent> Events,
    UnitState Final,
    ImmutableArray<ExpectationResult> Findings,
    long MessageCount)
{
    public bool Passed => Findings.All(result => result.Passed);
}
