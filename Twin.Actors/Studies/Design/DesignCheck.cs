using Twin.Actors.Chips;

namespace Twin.Actors.Studies.Design;

/// <summary>
/// Works a board through its chip's component selection procedure. It is arithmetic alone: nothing is simulated.
/// </summary>
internal static class DesignCheck
{
    public static DesignReport Run(BoardModel model)
    {
        var sheet = Worksheet.For(model);
        return new DesignReport(
            [.. sheet.Values.Select(value => value with { Value = Engineering.Round(value.Value, 12) })],
            [.. sheet.Rules.Select(rule => rule.Holds ? Passed(rule) : Broken(rule, model, sheet))],
            PartRatings.For(new SizedStage(model)));
    }

    private static RuleResult Passed(DesignRule rule) => new(rule.Name, RuleStatus.Pass, rule.Describe(), rule.Margin, []);

    private static RuleResult Broken(DesignRule rule, BoardModel model, Worksheet sheet)
    {
        var (changes, breaks) = Remedies.For(rule, model, sheet);
        var choices = changes.GroupBy(change => change.Part).Select(part => $"{part.Key.Wire()} to " + string.Join(
            " or ", part.Select(change => $"{Engineering.Format(change.Value, part.Key.MeasuredIn())} ({change.Series})")));
        string?[] sentences =
        [
            rule.Describe(),
            rule.Otherwise,
            changes.IsEmpty ? null : $"Change {string.Join(", or ", choices)}.",
            breaks.IsEmpty ? null : $"That breaks {string.Join(", ", breaks)}, so another part must change too.",
        ];
        return new RuleResult(rule.Name, rule.Broken, string.Join(' ', sentences.OfType<string>()), rule.Margin, changes);
    }
}
