using Twin.Actors.Chips;

namespace Twin.Actors.Mirrors.Diagnosis;

/// <summary>Tries each suspected fault against one unit's evidence, and keeps those that explain it.</summary>
/// <param name="wasSeenLit">The unit was lit and healthy before the episode, so it did not start with a sudden fault.</param>
internal sealed class FaultSearch(SuspectedFaults suspects, TrialRunner runner, MismatchScorer scorer, bool wasSeenLit)
{
    // The three constants below are assumed, and are costs: 1 is one unexplained signal.

    /// <summary>A drift is sized to fit, so it ranks below an open or a short that fits as well with no such help.</summary>
    private const double DriftPenalty = 0.15;

    /// <summary>Two faults are less likely than one.</summary>
    private const double PairPenalty = 0.35;

    /// <summary>A fault is named only if it lowers the cost by this much.</summary>
    private const double MinImprovement = 0.2;

    private static readonly Limit[] Corners = [Limit.Typ, Limit.Min, Limit.Max];

    /// <summary>The best trial of each fault, or pair of faults, that explains the evidence better than no fault does.</summary>
    public async Task<List<TrialFit>> FindFitsAsync(CancellationToken cancellation)
    {
        var fits = new List<TrialFit>();
        foreach (var fault in suspects.ListOpensAndShorts())
        {
            fits.Add(await FitBestVariantAsync(new FaultTrial(fault), penalty: 0, cancellation));
        }

        foreach (var drift in suspects.ListDrifts())
        {
            fits.Add(await FitDriftAsync(drift, cancellation));
        }

        var noFault = await FitBestVariantAsync(FaultTrial.NoFault, penalty: 0, cancellation);
        fits.RemoveAll(fit => fit.Cost > noFault.Cost - MinImprovement);

        if (fits.MinBy(fit => fit.Cost) is { } best)
        {
            fits.AddRange(await FitPairsAsync(best, cancellation));
        }

        return fits;
    }

    /// <summary>Tries a drift at its estimated size, and again at the size that the first try suggests.</summary>
    private async Task<TrialFit> FitDriftAsync(Fault drift, CancellationToken cancellation)
    {
        var estimated = await FitBestVariantAsync(new FaultTrial(drift), DriftPenalty, cancellation);
        var resized = suspects.RefineDrift(drift, estimated.FinalState);
        var refined = await FitBestVariantAsync(new FaultTrial(resized), DriftPenalty, cancellation);
        return refined.Cost < estimated.Cost ? refined : estimated;
    }

    /// <summary>
    /// A unit runs on with one string latched off, so a second string can fail while the first fault is still there. If the best
    /// single fault is on a channel and leaves enough unexplained, this pairs it with each fault on another channel.
    /// </summary>
    private async Task<List<TrialFit>> FitPairsAsync(TrialFit best, CancellationToken cancellation)
    {
        var canPairImprove = best.Cost >= PairPenalty + MinImprovement;
        if (!canPairImprove || best.Trial.Fault is not { Channel: { } channel } first)
        {
            return [];
        }

        var pairs = new List<TrialFit>();
        var onOtherChannels = suspects.ListOpensAndShorts().Where(fault => fault.Channel is not null && fault.Channel != channel);
        foreach (var second in onOtherChannels)
        {
            var pair = await FitBestVariantAsync(new FaultTrial(first) { SecondFault = second }, PairPenalty, cancellation);
            if (pair.Cost <= best.Cost - MinImprovement)
            {
                // Each of the two is listed as a candidate, with the other beside it.
                pairs.Add(pair);
                pairs.Add(pair with { Trial = pair.Trial.SwapFaults() });
            }
        }

        return pairs;
    }

    /// <summary>Scores the variants of a trial, and returns the best. Of equal ones the first wins.</summary>
    private async Task<TrialFit> FitBestVariantAsync(FaultTrial trial, double penalty, CancellationToken cancellation)
    {
        TrialFit? best = null;
        foreach (var variant in ListVariants(trial))
        {
            var snapshots = await runner.GetSnapshotsAsync(variant, cancellation);
            var fit = new TrialFit(variant, scorer.CalculateCost(snapshots) + penalty, snapshots[^1].State);
            var isNoBetter = best?.Score >= fit.Score;
            if (best is null || !isNoBetter)
            {
                best = fit;
            }

            var explainsEverything = best.Cost == penalty;
            if (explainsEverything)
            {
                break;
            }
        }

        return best ?? throw new InvalidOperationException("Every trial has a variant.");
    }

    /// <summary>The trial at each corner, with the fault in mid-run and, where that is possible, from power-up.</summary>
    private IEnumerable<FaultTrial> ListVariants(FaultTrial trial)
    {
        // A drift may creep in with no transient, which leaves a unit as if it had started with it.
        var isDrift = trial.Fault?.Volts is not null || trial.Fault?.Value is not null;
        foreach (var corner in Corners)
        {
            yield return trial with { FromPowerUp = false, Corner = corner };
            if (!wasSeenLit || isDrift)
            {
                yield return trial with { FromPowerUp = true, Corner = corner };
            }
        }
    }
}
