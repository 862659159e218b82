using Twin.Actors.Mirrors.Divergence;

namespace Twin.Actors.Mirrors.Diagnosis;

/// <summary>Gives a trial its cost: about the number of measured signals that it fails to explain.</summary>
/// <remarks>
/// Each snapshot of the trial becomes a band for each signal. Each stage of the episode is matched with the snapshot that suits
/// it best. A mean reading inside its band costs nothing, so trials that the evidence cannot tell apart cost exactly the same.
/// One outside costs up to 1. The last stage counts in full, and the earlier ones a little.
/// </remarks>
/// <param name="healthy">The typical unit with no fault.</param>
internal sealed class MismatchScorer(Evidence evidence, UnitState healthy)
{
    // The costs and the weight below are assumed. A cost of 1 is one unexplained signal.

    /// <summary>An analog reading just outside its band. The cost rises from this towards 1 with the distance.</summary>
    private const double NearMissCost = 0.4;

    /// <summary>A latched channel's pin that reads low by no more than a probe could pull it down.</summary>
    private const double ProbeLoadingCost = 0.1;

    /// <summary>Matching a snapshot that passes quickly, which a sample is unlikely to have caught.</summary>
    private const double TransientCost = 0.3;

    /// <summary>Matching voltages with a snapshot that is lit but not regulating, which could show almost any.</summary>
    private const double UnregulatedCost = 0.3;

    /// <summary>The most that all the earlier stages together can cost.</summary>
    private const double EarlierStagesWeight = 0.25;

    /// <summary>Assumed: a trial's times may be as little as this share of a unit's, whose clock differs.</summary>
    private const double ClockToleranceFactor = 0.8;

    public double CalculateCost(ImmutableArray<TrialSnapshot> snapshots)
    {
        var episode = evidence.Episode;
        var bands = GetBandsOfSnapshots(snapshots);

        // The fault came at some time after the last healthy sample.
        var unobservedSeconds = (episode.BeganAt - episode.LastHealthyAt)?.TotalSeconds ?? double.PositiveInfinity;
        var maxFaultAgeSeconds = episode.LastStage.EndSeconds + unobservedSeconds;
        var lastStageCost = MatchStage(episode.LastStage, snapshots, bands, maxFaultAgeSeconds);

        // An earlier stage did pass, so it may match a passing snapshot at no cost. One of a sample or two may be noise.
        var earlierStageCosts = episode.Stages.SkipLast(1)
            .Where(stage => stage.SampleCount >= SignalDebouncer.MinSamples)
            .Select(stage => Math.Min(1, MatchStage(stage, snapshots, bands, mustLastSeconds: 0)));
        return lastStageCost + (EarlierStagesWeight * earlierStageCosts.DefaultIfEmpty().Average());
    }

    /// <summary>What the unit could measure if it were in this state, by signal index.</summary>
    public SignalBand[] GetBands(UnitState state)
    {
        var expected = new ExpectedSignals(evidence.Tolerances, evidence.Baseline, evidence.Uncertainty, state, healthy);
        return [.. evidence.Tolerances.Signals.Select(expected.GetBand)];
    }

    /// <summary>How far the latched strings of a running state are from dropping what was measured: VOUT less the pin.</summary>
    public double SumDarkStringErrorVolts(UnitState state)
    {
        double? GetResidual(MeasuredSignal signal) => evidence.Episode.LastStage.GetMean(signal) - signal.ReadFrom(state);

        var voutResidual = GetResidual(MeasuredSignal.Vout) ?? 0;
        return state.Channels
            .Where(channel => state.Mode == Mode.Running && channel.Status == ChannelStatus.Latched)
            .Where(channel => channel.Vpin > evidence.Tolerances.Model.Chip.Drivers.LatchedPullUp.Max)
            .Sum(channel => Math.Abs((voutResidual - GetResidual(MeasuredSignal.Vpin(channel.Channel))) ?? 0));
    }

    /// <summary>Whether the trial keeps the status of one snapshot until about this long after the fault.</summary>
    private static bool LastsUntil(ImmutableArray<TrialSnapshot> snapshots, int index, double seconds)
    {
        var state = snapshots[index].State;
        var unchanged = snapshots.Skip(index).TakeWhile(snapshot => HaveSameStatus(snapshot.State, state));

        // Snapshots are a factor of two apart, so times are known no better than that.
        return unchanged.Any(snapshot => 2 * snapshot.UntilSeconds >= seconds);
    }

    /// <summary>Whether two states have the same mode, FAIL pins and status of each channel.</summary>
    private static bool HaveSameStatus(UnitState one, UnitState other)
    {
        if (one.Mode != other.Mode || one.Fail1 != other.Fail1 || one.Fail2 != other.Fail2)
        {
            return false;
        }

        return one.Channels.Zip(other.Channels).All(pair => pair.First.Status == pair.Second.Status);
    }

    private List<SignalBand[]> GetBandsOfSnapshots(ImmutableArray<TrialSnapshot> snapshots)
    {
        var bands = snapshots.Select(snapshot => GetBands(snapshot.State)).ToList();
        for (var index = 0; index + 1 < snapshots.Length; index++)
        {
            if (DriftsBetween(snapshots[index].State, snapshots[index + 1].State))
            {
                bands[index] = [.. bands[index].Zip(bands[index + 1], (now, next) => now.Union(next))];
            }
        }

        return bands;
    }

    /// <summary>Whether VOUT is unregulated from one snapshot to the next, and so passes through every value between.</summary>
    private bool DriftsBetween(UnitState now, UnitState next)
    {
        var isUnregulated = !evidence.Tolerances.IsRegulating(now) && !evidence.Tolerances.IsRegulating(next);
        var isLitNow = evidence.Tolerances.IsLit(now);
        var isLitNext = evidence.Tolerances.IsLit(next);
        return isUnregulated && isLitNow == isLitNext && HaveSameStatus(now, next);
    }

    /// <summary>The cost of a stage against the snapshot that suits it best.</summary>
    /// <param name="mustLastSeconds">A snapshot whose status ends sooner after the fault than this is a transient.</param>
    private double MatchStage(
        EpisodeStage stage, ImmutableArray<TrialSnapshot> snapshots, List<SignalBand[]> bands, double mustLastSeconds)
    {
        var lowestCost = double.PositiveInfinity;
        for (var index = 0; index < snapshots.Length; index++)
        {
            // The fault came no later than the episode began, so snapshots that were over by the stage's end are ruled out.
            var snapshot = snapshots[index];
            if (snapshot.UntilSeconds < ClockToleranceFactor * stage.EndSeconds)
            {
                continue;
            }

            var cost = SumSignalCosts(stage, bands[index], snapshot.State);
            if (!LastsUntil(snapshots, index, mustLastSeconds))
            {
                cost += TransientCost;
            }

            if (IsLitButUnregulated(snapshot.State) && HasVoltageReading(stage))
            {
                cost += UnregulatedCost;
            }

            lowestCost = Math.Min(lowestCost, cost);
        }

        return lowestCost;
    }

    private bool IsLitButUnregulated(UnitState state) =>
        evidence.Tolerances.IsLit(state) && !evidence.Tolerances.IsRegulating(state);

    /// <summary>The supply's current counts, as it follows VOUT.</summary>
    private bool HasVoltageReading(EpisodeStage stage) => evidence.Tolerances.Signals
        .Where(signal => signal.Kind is SignalKind.Vout or SignalKind.Vpin or SignalKind.SupplyCurrent)
        .Any(signal => stage.GetMean(signal) is not null);

    private double SumSignalCosts(EpisodeStage stage, SignalBand[] bands, UnitState state)
    {
        var sum = 0.0;
        foreach (var signal in evidence.Tolerances.Signals)
        {
            var reading = stage.Means[signal.Index];
            if (reading.Count > 0)
            {
                sum += GetSignalCost(signal, reading, bands[signal.Index], state);
            }
        }

        return sum;
    }

    private double GetSignalCost(MeasuredSignal signal, MeanReading reading, SignalBand expected, UnitState state)
    {
        var standardError = evidence.Baseline.GetSigma(signal, reading.Mean) / Math.Sqrt(reading.Count);
        var band = expected.Widen(Baseline.NoiseSigmas * standardError);
        var distance = band.DistanceTo(reading.Mean);
        if (distance == 0)
        {
            return 0;
        }

        if (signal.Kind == SignalKind.Fail)
        {
            return 1;
        }

        if (reading.Mean < band.Low && distance <= GetProbeLoadingVolts(signal, state))
        {
            return ProbeLoadingCost;
        }

        return 1 - ((1 - NearMissCost) * Math.Exp(-distance / band.Width));
    }

    /// <summary>How far a probe could pull a latched channel's pin down. It is 0 for any other signal.</summary>
    private double GetProbeLoadingVolts(MeasuredSignal signal, UnitState state)
    {
        if (signal.Kind != SignalKind.Vpin)
        {
            return 0;
        }

        if (state.Channels[signal.Channel - 1] is not { Status: ChannelStatus.Latched, Vpin: { } pinVolts })
        {
            return 0;
        }

        // A pin that only the weak pull-up holds can go all the way to ground. The band of any other allows for a probe.
        return pinVolts <= evidence.Tolerances.Model.Chip.Drivers.LatchedPullUp.Typ ? pinVolts : 0;
    }
}
