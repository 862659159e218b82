using Twin.Actors.Chips;
using Twin.Actors.Units;

namespace Twin.Actors.Mirrors.Diagnosis;

/// <summary>Runs each suspect on the engine with a unit's inputs, and ranks them by fit. It takes one unit at a time.</summary>
internal sealed class Diagnoser(Engine engine)
{
    private const int MaxOperatingPoints = 32;
    private const int MaxRunnersUp = 6;

    /// <summary>A drift can be sized to fit, so it ranks below a break that fits as well with no such help.</summary>
    private const double Fitted = 0.15;

    /// <summary>Two faults are less likely than one.</summary>
    private const double Paired = 0.35;

    /// <summary>A fault is named only if it explains this much more than a sound unit does.</summary>
    private const double LeastGain = 0.2;

    private static readonly Limit[] Corners = [Limit.Typ, Limit.Min, Limit.Max];
    private static readonly bool[] Onsets = [false, true];

    private readonly Dictionary<(string Board, Inputs Inputs), FaultRuns> runsByPoint = [];

    /// <summary>Best first; empty when no fault explains the evidence better than none does.</summary>
    public async Task<ImmutableArray<Candidate>> RankAsync(Evidence evidence, CancellationToken cancellation = default)
    {
        var runs = RunsFor(evidence);
        var healthy = (await runs.FramesAsync(new Trial(null), cancellation))[^1].State;
        var (suspects, misfit) = (new Suspects(evidence, healthy), new Misfit(evidence, healthy));

        async Task<Fit> BestAsync(Trial typical, double handicap)
        {
            Fit? best = null;
            foreach (var trial in Variants(typical, evidence.Episode.SeenLit).TakeWhile(_ => best?.Cost != handicap))
            {
                var frames = await runs.FramesAsync(trial, cancellation);
                var fit = new Fit(trial, misfit.Of(frames) + handicap, frames[^1].State);
                best = best?.Score >= fit.Score ? best : fit;
            }

            return best ?? throw new InvalidOperationException("Every trial has a variant.");
        }

        var fits = new List<Fit>();
        foreach (var fault in suspects.Breaks())
        {
            fits.Add(await BestAsync(new Trial(fault), 0));
        }

        foreach (var drift in suspects.Drifts())
        {
            var first = await BestAsync(new Trial(drift), Fitted);
            var second = await BestAsync(new Trial(suspects.Corrected(drift, first.Outcome)), Fitted);
            fits.Add(second.Cost < first.Cost ? second : first);
        }

        var sound = await BestAsync(new Trial(null), 0);
        fits.RemoveAll(fit => fit.Cost > sound.Cost - LeastGain);

        // A unit runs on with a string latched off, so the next string to fail finds the first fault still there.
        if (fits.MinBy(fit => fit.Cost) is { Trial.Fault: { Channel: { } channel } known, Cost: >= Paired + LeastGain } leader)
        {
            foreach (var fault in suspects.Breaks().Where(fault => (fault.Channel ?? channel) != channel))
            {
                var pair = await BestAsync(new Trial(known) { With = fault }, Paired);
                if (pair.Cost <= leader.Cost - LeastGain)
                {
                    fits.AddRange(pair, pair with { Trial = pair.Trial with { Fault = fault, With = known } });
                }
            }
        }

        return Ranked(fits, new Tiebreak(evidence, misfit));
    }

    /// <summary>A drift may have crept in without the jolt of a step, which leaves a unit as if it had started with it.</summary>
    private static IEnumerable<Trial> Variants(Trial trial, bool seenLit) =>
        from corner in Corners
        from fromPowerUp in seenLit && (trial.Fault?.Volts ?? trial.Fault?.Value) is null ? Onsets[..1] : Onsets
        select trial with { FromPowerUp = fromPowerUp, Corner = corner };

    private static ImmutableArray<Candidate> Ranked(List<Fit> fits, Tiebreak tiebreak)
    {
        var ranked = ImmutableArray.CreateBuilder<Candidate>();
        var room = MaxRunnersUp;
        foreach (var tied in fits.GroupBy(fit => fit.Score).OrderByDescending(group => group.Key))
        {
            // A tie is shown whole or not at all, or its first members would seem the likelier.
            if (ranked.Count > 0 && ((room -= tied.Count()) < 0 || tied.Key < ranked[0].Score / 2))
            {
                break;
            }

            ranked.AddRange(tiebreak.Candidates([.. tied.OrderBy(fit => fit.Trial.Corner != Limit.Typ)]));
        }

        return ranked.ToImmutable();
    }

    private FaultRuns RunsFor(Evidence evidence)
    {
        var (model, inputs) = (evidence.Tolerances.Model, Deadband.Rounded(evidence.Inputs));
        if (!runsByPoint.TryGetValue((model.Source, inputs), out var runs))
        {
            if (runsByPoint.Count >= MaxOperatingPoints)
            {
                runsByPoint.Clear();
            }

            runsByPoint[(model.Source, inputs)] = runs = new FaultRuns(engine, model, inputs);
        }

        return runs;
    }
}

/// <summary>How well a fault's best trial explains the evidence.</summary>
/// <param name="Cost">In unexplained signals.</param>
/// <param name="Outcome">How the trial ends.</param>
internal sealed record Fit(Trial Trial, double Cost, UnitState Outcome)
{
    /// <summary>1 when everything is explained, 0.5 when one signal is not.</summary>
    public double Score => Math.Round(1 / (1 + Cost), 2);
}
