using Twin.Actors.Mirrors.Divergence;

namespace Twin.Actors.Mirrors.Diagnosis;

/// <summary>
/// Counts the signals that a run leaves unexplained. A reading within its band costs nothing, so runs that the evidence
/// cannot tell apart cost exactly the same.
/// </summary>
internal sealed class Misfit(Evidence evidence, UnitState healthy)
{
    // Assumed weights, in unexplained signals.
    private const double NearMiss = 0.4;
    private const double EarlierStages = 0.25;
    private const double CaughtInPassing = 0.3;
    private const double Vague = 0.3;
    private const double Drooped = 0.1;

    /// <summary>A chip's clock may be this much faster than the typical one, with room to spare.</summary>
    private const double FastestClock = 0.8;

    public double Of(ImmutableArray<RunFrame> frames)
    {
        var episode = evidence.Episode;
        var bands = frames.Select(frame => Bands(frame.State)).ToList();
        for (var i = 0; i + 1 < frames.Length; i++)
        {
            // A rail that the loop does not hold passes through everything between one frame and the next.
            var (now, next) = (frames[i].State, frames[i + 1].State);
            if (Alike(now, next) && IsAdrift(now) && IsAdrift(next) && (now.Brightness > 0) == (next.Brightness > 0))
            {
                bands[i] = [.. bands[i].Zip(bands[i + 1], (one, other) => one.Joined(other))];
            }
        }

        // The fault came no later than the first odd sample, so a stage rules out only the frames that were over by then.
        double Best(Stage stage, double oldest) => frames
            .Select((frame, i) => frame.Until < FastestClock * stage.Age
                ? double.PositiveInfinity
                : Of(stage, bands[i], frame.State)
                    + (Lasts(frames, i, oldest) ? 0 : CaughtInPassing)
                    + (IsVague(frame.State, stage) ? Vague : 0))
            .Min();

        var last = episode.Stages[^1];
        var earlier = episode.Stages.SkipLast(1).Where(stage => stage.Samples >= SignalWatch.Samples);
        return Best(last, last.Age + ((episode.Began - episode.LastSound)?.TotalSeconds ?? double.PositiveInfinity))
            + (EarlierStages * earlier.Select(stage => Math.Min(1, Best(stage, 0))).DefaultIfEmpty().Average());
    }

    public SignalBand[] Bands(UnitState state)
    {
        var expectation = new ExpectedSignals(evidence.Tolerances, evidence.Baseline, evidence.Leeway, state, healthy);
        return [.. evidence.Tolerances.Signals.Select(expectation.Of)];
    }

    /// <summary>Whether the unit could still be as in a frame at that age.</summary>
    private static bool Lasts(ImmutableArray<RunFrame> frames, int index, double age) =>
        frames.Skip(index).TakeWhile(frame => Alike(frame.State, frames[index].State)).Any(frame => 2 * frame.Until >= age);

    private static bool Alike(UnitState one, UnitState other) =>
        (one.Mode, one.Fail1, one.Fail2) == (other.Mode, other.Fail1, other.Fail2)
        && one.Channels.Zip(other.Channels).All(pair => pair.First.Status == pair.Second.Status);

    private bool IsAdrift(UnitState state) => !evidence.Tolerances.Regulates(state);

    /// <summary>A lit unit whose loop has lost hold could show almost any voltages, so it earns less by matching them.</summary>
    private bool IsVague(UnitState state, Stage stage) =>
        state.Brightness > 0 && IsAdrift(state)
        && evidence.Tolerances.Signals.Any(one => one.Kind is SignalKind.Vout or SignalKind.Vpin && stage[one] is not null);

    /// <summary>
    /// Only leakage and a weak pull-up hold a latched channel's pin, and a probe can undo both. Its LEDs then drop up to
    /// the whole of Vf, where the model's knee is nine tenths of it.
    /// </summary>
    private double Droop(MeasuredSignal signal, UnitState state) =>
        signal.Kind == SignalKind.Vpin && state.Channels[signal.Channel - 1] is { Status: ChannelStatus.Latched, Vpin: { } pin }
            ? pin <= evidence.Tolerances.Model.Chip.Drivers.LatchedPullUp.Typ ? pin : ((state.Vout ?? 0) - pin) / 9
            : 0;

    private double Of(Stage stage, SignalBand[] bands, UnitState state)
    {
        var misses = 0.0;
        foreach (var signal in evidence.Tolerances.Signals)
        {
            if (stage.Readings[signal.Index] is { Count: > 0 } reading)
            {
                var sigma = evidence.Baseline.Sigma(signal, reading.Mean) / Math.Sqrt(reading.Count);
                var band = bands[signal.Index].Widened(Baseline.Sigmas * sigma);
                var excess = band.Excess(reading.Mean);
                misses += excess == 0 ? 0
                    : signal.Kind == SignalKind.Fail ? 1
                    : reading.Mean < band.Low && excess <= Droop(signal, state) ? Drooped
                    : 1 - ((1 - NearMiss) * Math.Exp(-excess / band.Width));
            }
        }

        return misses;
    }
}
