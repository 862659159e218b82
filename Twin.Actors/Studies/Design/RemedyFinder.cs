using Twin.Actors.Chips;

namespace Twin.Actors.Studies.Design;

/// <summary>How to satisfy a broken rule.</summary>
/// <param name="Changes">Alternatives: any one of them is enough.</param>
/// <param name="BrokenRules">The names of the other rules that they would break.</param>
internal sealed record DesignRemedy(ImmutableArray<PartChange> Changes, ImmutableArray<string> BrokenRules);

/// <summary>Finds standard values that satisfy a broken rule, by working the whole procedure again with each one.</summary>
/// <param name="original">The worksheet of the board as it is.</param>
internal sealed class RemedyFinder(DesignRule rule, BoardModel model, Worksheet original)
{
    /// <summary>How many values that satisfy the rule are tried, in search of one that breaks no other.</summary>
    private const int MaxValuesTried = 12;

    private readonly HashSet<string> alreadyBroken =
        [.. original.Rules.Where(other => !other.IsSatisfied).Select(other => other.Name)];

    /// <summary>The changes that do the least harm to other rules.</summary>
    public DesignRemedy Find()
    {
        var fittedParts = rule.PartsToChange.Where(part => model.GetPartValue(part) > 0);
        var trials = fittedParts
            .SelectMany(part => GetSeries(part).Select(series => FindNearestValue(part, series)))
            .OfType<TriedChange>()
            .DistinctBy(trial => (trial.Change.Part, trial.Change.Value))
            .ToList();
        if (trials.Count == 0)
        {
            return new DesignRemedy([], []);
        }

        var leastHarm = trials.Min(trial => trial.Harm);
        var best = trials.FindAll(trial => trial.Harm == leastHarm);
        var brokenRules = best.SelectMany(trial => trial.NewlyBroken).Select(broken => broken.Name).Distinct();
        return new DesignRemedy([.. best.Select(trial => trial.Change)], [.. brokenRules]);
    }

    /// <summary>Resistors that set a current, a frequency or a level are offered in E96 too.</summary>
    private static PreferredValues[] GetSeries(Part part)
    {
        if (part is Part.RIset or Part.RCl or Part.RRt or Part.ROvpTop or Part.RFbTop)
        {
            return [PreferredValues.E24, PreferredValues.E96];
        }

        var isResistor = part.GetDimension() == Dimension.Ohms;
        return [isResistor ? PreferredValues.E24 : PreferredValues.E12];
    }

    /// <summary>The nearest value that satisfies the rule with the least harm; null if no value of the series does.</summary>
    private TriedChange? FindNearestValue(Part part, PreferredValues series)
    {
        var satisfying = series.ListNearest(model.GetPartValue(part) ?? 1)
            .Select(value => TryChange(new PartChange(part, value, series.Name)))
            .OfType<TriedChange>();

        TriedChange? best = null;
        foreach (var trial in satisfying.Take(MaxValuesTried))
        {
            if (trial.Harm == RuleStatus.Pass)
            {
                return trial;
            }

            if (best is null || trial.Harm < best.Harm)
            {
                best = trial;
            }
        }

        return best;
    }

    /// <summary>Null if the rule is still broken after the change, or the change goes outside an operating range.</summary>
    private TriedChange? TryChange(PartChange change)
    {
        // A new r_cl goes on every channel, so it replaces any values given channel by channel.
        var board = model.Board with
        {
            Parts = model.Board.Parts.SetItem(change.Part, change.Value),
            RClByChannel = change.Part == Part.RCl ? [] : model.Board.RClByChannel,
        };
        var rules = Worksheet.Calculate(model with { Board = board }).Rules;
        if (!rules.Exists(other => other.Name == rule.Name && other.IsSatisfied) || rules.Exists(IsRangeLeftByChange))
        {
            return null;
        }

        var newlyBroken = rules.Where(other => !other.IsSatisfied && !alreadyBroken.Contains(other.Name));
        return new TriedChange(change, [.. newlyBroken]);
    }

    /// <summary>A range that is broken already counts too, if the change moves its value and leaves it broken.</summary>
    private bool IsRangeLeftByChange(DesignRule changed)
    {
        return changed is { IsOperatingRange: true, IsSatisfied: false }
            && !original.Rules.Exists(before => before.Name == changed.Name && before.Value == changed.Value);
    }

    /// <summary>A change that satisfies the rule, with the rules that held before it and no longer do.</summary>
    private sealed record TriedChange(PartChange Change, ImmutableArray<DesignRule> NewlyBroken)
    {
        /// <summary>The worst severity among the rules that it breaks.</summary>
        public RuleStatus Harm { get; } = NewlyBroken.IsEmpty ? RuleStatus.Pass : NewlyBroken.Max(broken => broken.Severity);
    }
}
