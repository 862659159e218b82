using System.Text.Json;
using Twin.Actors.Circuit;

namespace Twin.Actors.Studies.Scenarios;

/// <summary>Expects that the unit's state has these fields at one moment.</summary>
internal sealed record StateExpectation(FieldPattern Pattern, long AtNs) : ScenarioExpectation
{
    public override string Describe() => $"state {Pattern} at {ScenarioTime.Format(VirtualTime.ToSeconds(AtNs))}";

    public override ExpectationResult Evaluate(RunRecord run)
    {
        var state = PayloadTree.From(run.StatesByNs[AtNs]);
        var passed = Pattern.Matches(state);
        return new ExpectationResult(this, passed, () => Explain(state, passed));
    }

    /// <summary>Gives the values of the fields that are wrong or, if none is, of them all.</summary>
    private string Explain(JsonElement state, bool passed)
    {
        var fields = passed ? Pattern.Fields : Pattern.Fields.Where(field => !field.Matches(state));
        return string.Join(", ", fields.Select(field => field.DescribeActual(state)));
    }
}
