using Twin.Actors.Studies.Design;
using Twin.Host.Dashboard.Shell;

namespace Twin.Host.Dashboard.Boards;

/// <summary>How the results of a design check look on a page.</summary>
internal static class DesignRuleText
{
    /// <summary>A rule's status borrows the colour and shape of a health.</summary>
    public static string ToCssClass(this RuleStatus status) => status switch
    {
        RuleStatus.Pass => HealthClass.Ok,
        RuleStatus.Warn => HealthClass.Degraded,
        _ => HealthClass.Failed,
    };

    /// <summary>The outcome of all the rules in one line.</summary>
    public static string Summarize(this ImmutableArray<RuleResult> rules)
    {
        var failures = rules.Count(rule => rule.Status == RuleStatus.Fail);
        if (failures > 0)
        {
            return $"Fails {failures} of {rules.Length} rules";
        }

        var warnings = rules.Count(rule => rule.Status == RuleStatus.Warn);
        if (warnings > 0)
        {
            return $"Passes, with {DisplayText.CountWithNoun(warnings, "warning")}";
        }

        return $"Passes all {rules.Length} rules";
    }
}
