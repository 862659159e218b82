using Twin.Actors.Mirrors.Divergence;

namespace Twin.Actors.Mirrors.Diagnosis;

/// <summary>A stretch of time in which a unit was asked to light and disagreed with its twin, as a few stages.</summary>
/// <param name="BeganAt">The time of the first sample that disagreed.</param>
/// <param name="LastHealthyAt">The time of the last sample that agreed; null if none has since the unit was switched on.</param>
/// <param name="WasSeenLit">The unit was measured lit and healthy before, so the fault came in mid-run.</param>
internal sealed record DivergenceEpisode(DateTime BeganAt, DateTime? LastHealthyAt, bool WasSeenLit)
{
    private const int MaxStages = 6;

    /// <summary>In order of time. There is at least one once a sample has been added.</summary>
    public ImmutableArray<EpisodeStage> Stages { get; init; } = [];

    public EpisodeStage LastStage => Stages[^1];

    public int SampleCount { get; init; }

    /// <summary>Grows whenever a sample begins a stage, or measures a signal that its stage lacked.</summary>
    public int Revision { get; init; }

    /// <summary>Averages a sample into the last stage if it agrees with it, and otherwise begins a new stage with it.</summary>
    /// <param name="readings">By signal index; null where nothing was measured.</param>
    public DivergenceEpisode AddSample(DateTime time, double?[] readings, Baseline baseline)
    {
        ImmutableArray<MeanReading> means;
        ImmutableArray<EpisodeStage> earlierStages;
        if (!Stages.IsEmpty && LastStage.AgreesWith(readings, baseline))
        {
            means = LastStage.Means;
            earlierStages = Stages[..^1];
        }
        else
        {
            means = [.. new MeanReading[readings.Length]];
            earlierStages = Stages.Length < MaxStages ? Stages : Stages.Remove(FindShortestStage());
        }

        var hasNewSignal = means.Where((mean, index) => mean.Count == 0 && readings[index] is not null).Any();
        var newMeans = means.Zip(readings, (mean, reading) => mean.Add(reading));
        var stage = new EpisodeStage((time - BeganAt).TotalSeconds, [.. newMeans]);
        return this with
        {
            Stages = earlierStages.Add(stage),
            SampleCount = SampleCount + 1,
            Revision = hasNewSignal ? Revision + 1 : Revision,
        };
    }

    private EpisodeStage FindShortestStage() => Stages.MinBy(stage => stage.SampleCount) ?? Stages[0];
}
