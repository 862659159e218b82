using Twin.Actors.Chips;
using Twin.Actors.Units;

namespace Twin.Actors.Mirrors.Diagnosis;

/// <summary>Names the faults that would explain a diverged unit. It takes one unit at a time, and is not thread-safe.</summary>
/// <remarks>
/// <list type="number">
/// <item><see cref="SuspectedFaults"/> lists the faults to try.</item>
/// <item><see cref="TrialRunner"/> simulates each of them at the unit's inputs.</item>
/// <item><see cref="MismatchScorer"/> gives each simulation a cost: about the number of signals that it fails to explain.</item>
/// <item><see cref="FaultSearch"/> keeps each fault's best trial, if it explains the unit better than no fault does.</item>
/// <item>The faults are ranked by score, 1 / (1 + cost). <see cref="TiebreakAdvisor"/> says how to tell equal ones apart.</item>
/// </list>
/// </remarks>
internal sealed class Diagnoser(UnitEngine engine)
{
    private const int MaxCachedOperatingPoints = 32;

    /// <summary>How many candidates are listed after those that rank first.</summary>
    private const int MaxRunnersUp = 6;

    private readonly Dictionary<(string Board, Inputs Inputs), TrialRunner> runnersByOperatingPoint = [];

    /// <summary>Best first; empty when no fault explains the evidence better than a healthy unit does.</summary>
    public async Task<ImmutableArray<Candidate>> RankAsync(Evidence evidence, CancellationToken cancellation = default)
    {
        var runner = GetRunner(evidence.Tolerances.Model, Deadband.Round(evidence.Inputs));
        var healthyRun = await runner.GetSnapshotsAsync(FaultTrial.NoFault, cancellation);
        var healthy = healthyRun[^1].State;

        var scorer = new MismatchScorer(evidence, healthy);
        var search = new FaultSearch(new SuspectedFaults(evidence, healthy), runner, scorer, evidence.Episode.WasSeenLit);
        var fits = await search.FindFitsAsync(cancellation);
        return Rank(fits, scorer, new TiebreakAdvisor(evidence, scorer));
    }

    private static ImmutableArray<Candidate> Rank(List<TrialFit> fits, MismatchScorer scorer, TiebreakAdvisor advisor)
    {
        var ranked = ImmutableArray.CreateBuilder<Candidate>();
        var runnersUp = 0;
        foreach (var tied in fits.GroupBy(fit => fit.Score).OrderByDescending(group => group.Key))
        {
            // A tie is listed whole or not at all, or its first members would seem the likelier.
            if (ranked.Count > 0)
            {
                runnersUp += tied.Count();
                var isFarBehind = tied.Key < ranked[0].Score / 2;
                if (runnersUp > MaxRunnersUp || isFarBehind)
                {
                    break;
                }
            }

            // Among equals, what typical LEDs and then a typical chip would show comes first.
            var typicalFirst = tied
                .OrderBy(fit => scorer.SumDarkStringErrorVolts(fit.FinalState))
                .ThenBy(fit => fit.Trial.Corner != Limit.Typ)
                .ToList();
            ranked.AddRange(advisor.CreateCandidates(typicalFirst));
        }

        return ranked.ToImmutable();
    }

    /// <summary>Units of one board at the same rounded inputs share a runner, and so its cached simulations.</summary>
    private TrialRunner GetRunner(BoardModel model, Inputs inputs)
    {
        var operatingPoint = (model.Source, inputs);
        if (runnersByOperatingPoint.TryGetValue(operatingPoint, out var cached))
        {
            return cached;
        }

        if (runnersByOperatingPoint.Count >= MaxCachedOperatingPoints)
        {
            runnersByOperatingPoint.Clear();
        }

        var runner = new TrialRunner(engine, model, inputs);
        runnersByOperatingPoint[operatingPoint] = runner;
        return runner;
    }
}
