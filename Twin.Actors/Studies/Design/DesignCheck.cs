using Twin.Actors.Chips;
using Twin.Actors.Units;

namespace Twin.Actors.Studies.Design;

/// <summary>Works a board through its chip's component selection procedure, and then tries it in the engine.</summary>
/// <remarks>
/// In this folder, "step N" is that of "Selection of Components Externally Connected" in the BD81A44 datasheet, unless another
/// chip is named. "Ours" marks a rule or a limit that no datasheet gives. Where the datasheets differ, the chip's
/// <see cref="DesignProcedure"/> chooses. Formulas use the names of the board's parts and of the report's values.
/// </remarks>
internal static class DesignCheck
{
    /// <summary>Rounding to this many significant digits hides the last bits of floating-point error.</summary>
    private const int ReportedDigits = 12;

    /// <summary>The whole check: the arithmetic, and the rules that come of the runs.</summary>
    /// <param name="pwmHertz">The frequency at which the board dims; null leaves it to <see cref="DimmingPwm"/>.</param>
    public static async Task<DesignReport> RunAsync(
        UnitEngine engine, BoardModel model, double? pwmHertz = null, CancellationToken cancellation = default)
    {
        var report = Calculate(model);
        var plans = RunPlan.ListAll(model, pwmHertz ?? DimmingPwm.ChooseHertz(model));
        var runRules = await RunRules.JudgeAsync(engine, model, plans, cancellation).ConfigureAwait(false);
        return report with { Rules = [.. report.Rules, .. runRules] };
    }

    /// <summary>The arithmetic alone, which takes no time worth waiting for.</summary>
    public static DesignReport Calculate(BoardModel model)
    {
        var sheet = Worksheet.Calculate(model);
        var values = sheet.Values.Select(
            value => value with { Value = Engineering.RoundToSignificantDigits(value.Value, ReportedDigits) });
        var rules = sheet.Rules.Select(rule => rule.IsSatisfied ? ReportSatisfied(rule) : ReportBroken(rule, model, sheet));
        return new DesignReport([.. values], [.. rules], PartRatings.Calculate(new SizedStage(model)));
    }

    private static RuleResult ReportSatisfied(DesignRule rule)
    {
        var worded = AssumptionAudit.IsDecidedByGuess(rule) ? rule with { Severity = RuleStatus.Warn } : rule;
        return new RuleResult(rule.Name, RuleStatus.Pass, worded.Describe(), rule.Margin, Changes: []);
    }

    private static RuleResult ReportBroken(DesignRule rule, BoardModel model, Worksheet sheet)
    {
        var remedy = new RemedyFinder(rule, model, sheet).Find();
        var assumed = AssumptionAudit.FindAssumed(rule, model);
        var severity = assumed.IsEmpty ? rule.Severity : RuleStatus.Warn;
        List<string> sentences = [(rule with { Severity = severity }).Describe()];
        if (rule.Consequence is not null)
        {
            sentences.Add(rule.Consequence);
        }

        if (!remedy.Changes.IsEmpty)
        {
            var choices = remedy.Changes.GroupBy(change => change.Part).Select(DescribeChanges);
            sentences.Add($"Change {string.Join(", or ", choices)}.");
        }

        if (!remedy.BrokenRules.IsEmpty)
        {
            sentences.Add($"That breaks {string.Join(", ", remedy.BrokenRules)}, so another part must change too.");
        }

        var result = new RuleResult(rule.Name, severity, string.Join(' ', sentences), rule.Margin, remedy.Changes);
        return result.WithAssumed(assumed);
    }

    /// <summary>For example, <c>r_ovp_top to 300 kΩ (E24) or 287 kΩ (E96)</c>.</summary>
    private static string DescribeChanges(IGrouping<Part, PartChange> changes)
    {
        var part = changes.Key;
        var values = changes.Select(change => $"{Engineering.Format(change.Value, part.GetDimension())} ({change.Series})");
        return $"{part.Wire()} to {string.Join(" or ", values)}";
    }
}
