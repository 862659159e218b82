using System.Text.Json.Nodes;
using Twin.Actors.Chips;
using Twin.Actors.Studies.Design;
using Twin.Host.Formats.Scenarios;

namespace Twin.Host.Cli.Design;

/// <summary>A rule as <c>twin check --format json</c> prints it.</summary>
/// <param name="Scenario">The run that went wrong, as a scenario that needs no other file.</param>
internal sealed record RuleJson(
    string Rule,
    RuleStatus Status,
    string Message,
    double? Margin,
    ImmutableArray<PartChange> Changes,
    ImmutableArray<string>? Assumed,
    JsonNode? Scenario)
{
    public static RuleJson From(RuleResult rule, BoardModel model)
    {
        var scenario = rule.Run is { } run ? JsonNode.Parse(TroubledRunWriter.Write(rule.Rule, run, model.Source)) : null;
        return new RuleJson(rule.Rule, rule.Status, rule.Message, rule.Margin, rule.Changes, rule.Assumed, scenario);
    }
}
