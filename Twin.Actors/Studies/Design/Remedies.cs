using Twin.Actors.Chips;

namespace Twin.Actors.Studies.Design;

/// <summary>Finds standard values that mend a rule, by working the whole procedure again with each one fitted.</summary>
internal static class Remedies
{
    /// <summary>How many values past the first that mends the rule are tried for one that breaks nothing else.</summary>
    private const int Tries = 12;

    /// <summary>The changes that do least harm to other rules, and the rules that they would break.</summary>
    public static (ImmutableArray<PartChange> Changes, ImmutableArray<string> Breaks) For(
        DesignRule rule, BoardModel model, Worksheet before)
    {
        var trials = rule.Levers
            .Where(part => model.Value(part) > 0)
            .SelectMany(part => SeriesOf(part).Select(series => Nearest(rule, model, before, part, series)))
            .OfType<TriedChange>()
            .DistinctBy(trial => (trial.Change.Part, trial.Change.Value))
            .ToList();
        var best = trials.GroupBy(trial => trial.Harm).MinBy(group => group.Key)?.ToList() ?? [];
        return ([.. best.Select(trial => trial.Change)],
            [.. best.SelectMany(trial => trial.Breaks).Select(broken => broken.Name).Distinct()]);
    }

    private static PreferredValues[] SeriesOf(Part part) => part switch
    {
        Part.RIset or Part.RCl or Part.RRt or Part.ROvpTop or Part.RFbTop => [PreferredValues.E24, PreferredValues.E96],
        _ => [part.MeasuredIn() == Dimension.Ohms ? PreferredValues.E24 : PreferredValues.Stocked],
    };

    private static TriedChange? Nearest(DesignRule rule, BoardModel model, Worksheet before, Part part, PreferredValues series)
    {
        var broken = before.Rules.Where(other => !other.Holds).Select(other => other.Name).ToHashSet();
        TriedChange? best = null;
        var mending = series.Around(model.Value(part) ?? 1)
            .Select(value => (value, Worksheet.For(Fitted(model, part, value)).Rules))
            .Where(trial => trial.Rules.Exists(other => other.Name == rule.Name && other.Holds));
        foreach (var (value, rules) in mending.Take(Tries))
        {
            var trial =
                new TriedChange(new(part, value, series.Name), [.. rules.Where(other => !other.Holds && !broken.Contains(other.Name))]);
            best = best is null || trial.Harm < best.Harm ? trial : best;
            if (best.Harm == RuleStatus.Pass)
            {
                break;
            }
        }

        return best;
    }

    private static BoardModel Fitted(BoardModel model, Part part, double value) => model with
    {
        Board = model.Board with
        {
            Parts = model.Board.Parts.SetItem(part, value),
            RClByChannel = part == Part.RCl ? [] : model.Board.RClByChannel,
        },
    };

    /// <param name="Breaks">The rules that held before the change and no longer do.</param>
    private sealed record TriedChange(PartChange Change, ImmutableArray<DesignRule> Breaks)
    {
        public RuleStatus Harm { get; } = Breaks.Select(rule => rule.Broken).DefaultIfEmpty(RuleStatus.Pass).Max();
    }
}
