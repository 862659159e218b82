using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Units;
using static Twin.Actors.Chips.Dimension;

namespace Twin.Actors.Studies.Design;

/// <summary>
/// Runs a board in the engine, and gives a rule for each thing that was tried. The engine's control loop rests on assumed
/// constants, so these rules only warn.
/// </summary>
internal static class RunRules
{
    private static readonly RunRule[] Rules =
    [
        new("run-start", "A start at full duty", [RunPhaseKind.Start], Advice: null),
        new("run-dim-start", "A start at min_duty", [RunPhaseKind.DimStart], "Start bright and then dim, or raise min_duty."),
        new("run-dim", "Dimming between full duty and min_duty", [RunPhaseKind.Dim], "Try a fade, or a higher min_duty."),
        new("run-wake", "A pause of PWM and a wake from it", [RunPhaseKind.Sleep, RunPhaseKind.Wake], Advice: null),
    ];

    public static async Task<ImmutableArray<RuleResult>> JudgeAsync(
        UnitEngine engine, BoardModel model, ImmutableArray<RunPlan> plans, CancellationToken cancellation)
    {
        var outcomes = new PlanOutcome[plans.Length];
        await Parallel.ForAsync(0, plans.Length, cancellation, async (index, token) =>
        {
            var trouble = await PhaseRunner.RunAsync(engine, model, plans[index], token).ConfigureAwait(false);
            outcomes[index] = new PlanOutcome(plans[index], trouble);
        }).ConfigureAwait(false);
        return [.. Rules.Select(rule => Judge(rule, outcomes, model)).OfType<RuleResult>()];
    }

    /// <summary>Null if no run got as far as what the rule is about.</summary>
    private static RuleResult? Judge(RunRule rule, PlanOutcome[] outcomes, BoardModel model)
    {
        var tried = outcomes.Where(outcome => outcome.PhasesBegun.Any(rule.Covers)).ToList();
        if (tried.Count == 0)
        {
            return null;
        }

        var troubles = tried.Select(outcome => outcome.Trouble)
            .OfType<TroubledRun>()
            .Where(run => rule.Covers(run.Phase))
            .ToList();
        if (troubles.Count == 0)
        {
            var clean = $"{rule.Subject} is clean in {tried.Count} runs over the supply, the ambient and the corners.";
            return new RuleResult(rule.Name, RuleStatus.Pass, clean, Margin: null, Changes: []);
        }

        var first = troubles[0];
        string?[] sentences =
        [
            $"{rule.Subject} goes wrong in {troubles.Count} of {tried.Count} runs.",
            $"With {DescribeRun(first)}, {DescribeTrouble(first)}.",
            rule.Advice,
        ];
        var message = string.Join(' ', sentences.OfType<string>());
        var result = new RuleResult(rule.Name, RuleStatus.Warn, message, Margin: null, Changes: []) { Run = first };
        return result.WithAssumed(ListAssumed(first, model));
    }

    /// <summary>For example, <c>the min corner, 9 V, 25 °C and 200 Hz PWM at 100 %, then 1 % from 80 ms</c>.</summary>
    private static string DescribeRun(TroubledRun run)
    {
        var plan = run.Plan;
        var duties = run.Steps.Select((step, index) => DescribeDuty(plan.Phases[index], step.AtNs));
        return $"the {plan.Corner.Wire()} corner, {Engineering.Format(plan.Vcc, Volts)}, "
            + $"{Engineering.Format(plan.Ambient, Celsius)} and {Engineering.Format(plan.PwmHertz, Hertz)} PWM "
            + $"at {string.Join(", then ", duties)}";
    }

    private static string DescribeDuty(RunPhase phase, long fromNs)
    {
        var duty = Engineering.Format(phase.Duty, Ratio);
        return fromNs == 0 ? duty : $"{duty} from {Engineering.Format(VirtualTime.ToSeconds(fromNs), Seconds, 6)}";
    }

    private static string DescribeTrouble(TroubledRun run)
    {
        if (run.Event is { } unitEvent)
        {
            return $"this comes at {Engineering.Format(unitEvent.T, Seconds, 6)}: {unitEvent.Describe()}";
        }

        var share = Engineering.Format((run.FinalState.Brightness ?? 0) / run.Phase.Duty, Ratio, 3);
        return $"the light at {Engineering.Format(run.FinalState.T, Seconds, 6)} is only {share} of what is asked for";
    }

    /// <summary>The assumed constants of the protection that acted, and of the heat or the loop that led to it.</summary>
    private static ImmutableArray<string> ListAssumed(TroubledRun run, BoardModel model)
    {
        if (run.Event is RuleBroken broken && TroubleSpotter.IsAboutPwm(broken))
        {
            return [];
        }

        List<string> prefixes = ["drivers.gain"];
        var isHeat = run.Protection == Protection.Tsd || run.Event is RuleBroken { Rule: "junction-rating" };
        prefixes.AddRange(isHeat ? ["ratings.junction"] : ["converter.", "soft_start."]);
        if (isHeat && model.Board.Thermal.ThetaJa is null)
        {
            prefixes.Add(model.PackageThetaJa.Path);
        }

        if (run.Protection is { } protection)
        {
            prefixes.Add($"protections.{protection.Wire()}.");
        }

        var paths = model.Chip.Constants
            .Where(constant => constant.Origin == ConstantOrigin.Assumed)
            .Select(constant => constant.Path);
        return [.. paths.Where(path => prefixes.Exists(prefix => path.StartsWith(prefix, StringComparison.Ordinal)))];
    }

    /// <summary>A rule, and the phases of the runs that it reports on.</summary>
    private sealed record RunRule(string Name, string Subject, ImmutableArray<RunPhaseKind> Kinds, string? Advice)
    {
        public bool Covers(RunPhase phase) => Kinds.Contains(phase.Kind);
    }

    /// <summary>How one run went.</summary>
    private sealed record PlanOutcome(RunPlan Plan, TroubledRun? Trouble)
    {
        public IEnumerable<RunPhase> PhasesBegun => Plan.Phases.Take(Trouble?.Steps.Length ?? Plan.Phases.Length);
    }
}
