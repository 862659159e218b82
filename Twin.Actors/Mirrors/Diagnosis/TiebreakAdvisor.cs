using Twin.Actors.Mirrors.Divergence;

namespace Twin.Actors.Mirrors.Diagnosis;

/// <summary>Says which measurement would tell a fault from its rivals, the other faults with the same score.</summary>
internal sealed class TiebreakAdvisor(Evidence evidence, MismatchScorer scorer)
{
    private const int MaxSuggestedSignals = 2;

    /// <summary>Turns fits of equal score into candidates, each with its advice.</summary>
    public IEnumerable<Candidate> CreateCandidates(List<TrialFit> tied)
    {
        var bands = tied.ConvertAll(fit => scorer.GetBands(fit.FinalState));
        foreach (var (index, fit) in tied.Index())
        {
            if (fit.Trial.Fault is not { } fault)
            {
                continue;
            }

            // A pair of faults is listed both ways round, and is not its own rival.
            var swapped = fit.Trial.SwapFaults();
            var rivalBands = bands.Where((_, other) => other != index && tied[other].Trial != swapped).ToList();
            var measurement = SuggestMeasurement(fault, fit.FinalState, bands[index], rivalBands);
            yield return new Candidate(fault, fit.Score, measurement, fit.Trial.SecondFault);
        }
    }

    /// <summary>
    /// Names the unreported signals that would rule out the most rivals, preferring those of the fault's own channel. Where
    /// telemetry can rule out none, it names a test of the part itself. It is null for a fault with no rivals.
    /// </summary>
    /// <param name="rivals">The bands of each rival. Those that are ruled out are removed.</param>
    private string? SuggestMeasurement(Fault fault, UnitState finalState, SignalBand[] own, List<SignalBand[]> rivals)
    {
        if (rivals.Count == 0)
        {
            return null;
        }

        bool RulesOut(MeasuredSignal signal, SignalBand[] rival) => own[signal.Index].IsDisjointFrom(rival[signal.Index]);
        int CountRuledOut(MeasuredSignal signal) => rivals.Count(rival => RulesOut(signal, rival));

        var unreported = evidence.Tolerances.Signals
            .Where(signal => evidence.Episode.LastStage.GetMean(signal) is null && signal.ReadFrom(finalState) is not null)
            .ToList();
        var suggested = new List<string>();
        while (suggested.Count < MaxSuggestedSignals)
        {
            var useful = unreported.FindAll(signal => CountRuledOut(signal) > 0);
            if (useful.Count == 0)
            {
                break;
            }

            var onOwnChannel = useful.FindAll(signal => signal.Channel == fault.Channel);
            var preferred = onOwnChannel.Count > 0 ? onOwnChannel : useful;
            var best = preferred.MaxBy(CountRuledOut);
            rivals.RemoveAll(rival => RulesOut(best, rival));
            suggested.Add(best.Name);
        }

        return suggested.Count > 0 ? string.Join(" and ", suggested) : fault.Kind.Declaration().BenchCheck(fault);
    }
}
