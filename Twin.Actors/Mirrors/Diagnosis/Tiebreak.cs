using Twin.Actors.Mirrors.Divergence;

namespace Twin.Actors.Mirrors.Diagnosis;

/// <summary>Says which measurement would tell a fault from those that it ties with.</summary>
internal sealed class Tiebreak(Evidence evidence, Misfit misfit)
{
    private const int MaxSignals = 2;

    public IEnumerable<Candidate> Candidates(List<Fit> tied)
    {
        var bands = tied.ConvertAll(fit => misfit.Bands(fit.Outcome));
        for (var i = 0; i < tied.Count; i++)
        {
            if (tied[i] is { Trial: { Fault: { } fault, With: var with } } fit)
            {
                // The other half of a pair is no rival.
                var half = fit.Trial with { Fault = with, With = fault };
                var rivals = bands.Where((_, other) => other != i && tied[other].Trial != half);
                yield return new Candidate(fault, fit.Score, Measure(fault, fit.Outcome, bands[i], [.. rivals]), with);
            }
        }
    }

    private static bool Apart(SignalBand one, SignalBand other) => one.Low > other.High || one.High < other.Low;

    private static string OnTheBench(Fault fault) => fault switch
    {
        { Part: { } part, Channel: { } channel } => $"{part.Wire()} of channel {channel}, unpowered",
        { Part: { } part } => $"{part.Wire()}, unpowered",
        { Kind: FaultKind.VoutShort } => "the resistance from VOUT to ground, unpowered",
        { Kind: FaultKind.LedGndShort } => $"the resistance from channel {fault.Channel}'s pin to ground, unpowered",
        _ => $"the forward voltage of string {fault.Channel}, on a current source",
    };

    /// <summary>
    /// The unreported signals that rule out the most rivals, its own channel's first; where telemetry can rule out none, the part
    /// itself.
    /// </summary>
    private string? Measure(Fault fault, UnitState outcome, SignalBand[] own, List<SignalBand[]> rivals)
    {
        var unreported = evidence.Tolerances.Signals
            .Where(signal => evidence.Episode.Stages[^1][signal] is null && signal.In(outcome) is not null).ToList();
        bool Parts(MeasuredSignal signal, SignalBand[] rival) => Apart(own[signal.Index], rival[signal.Index]);

        var chosen = new List<string>();
        while (chosen.Count < MaxSignals && unreported.Count > 0)
        {
            var best = unreported.MaxBy(signal => rivals.Count(rival => Parts(signal, rival)) is var count and > 0
                ? (signal.Channel == fault.Channel, count)
                : default);
            if (rivals.RemoveAll(rival => Parts(best, rival)) == 0)
            {
                break;
            }

            chosen.Add(best.Name);
        }

        return chosen.Count > 0 ? string.Join(" and ", chosen) : rivals.Count > 0 ? OnTheBench(fault) : null;
    }
}
