using Twin.Actors.Studies.Design;
using Twin.Host.Dashboard.Shell;

namespace Twin.Host.Dashboard.Boards;

internal static class RuleWords
{
    /// <summary>The health whose colour and shape a status borrows.</summary>
    public static string Tone(this RuleStatus status) =>
        (status switch { RuleStatus.Pass => Health.Ok, RuleStatus.Warn => Health.Degraded, _ => Health.Failed }).Wire();

    public static string Verdict(this ImmutableArray<RuleResult> rules) =>
        (rules.Count(rule => rule.Status == RuleStatus.Fail), rules.Count(rule => rule.Status == RuleStatus.Warn)) switch
        {
            (0, 0) => $"Passes all {rules.Length} rules",
            (0, var warnings) => $"Passes, with {Words.Count(warnings, "warning")}",
            (var failures, _) => $"Fails {failures} of {rules.Length} rules",
        };
}
