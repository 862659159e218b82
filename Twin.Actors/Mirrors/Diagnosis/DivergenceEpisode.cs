using Twin.Actors.Mirrors.Divergence;

namespace Twin.Actors.Mirrors.Diagnosis;

/// <summary>The mean of a signal's readings.</summary>
internal readonly record struct MeanReading(double Mean, int Count)
{
    /// <summary>It forgets what is older than this, so that it keeps up with a drift.</summary>
    private const int Memory = 16;

    public MeanReading With(double? value) =>
        value is { } known && Math.Min(Count + 1, Memory) is var count ? new(Mean + ((known - Mean) / count), count) : this;
}

/// <summary>A run of samples that show the same thing.</summary>
/// <param name="Age">Seconds from the episode's first sample to this stage's last.</param>
/// <param name="Readings">One for each signal; its count is 0 where nothing was measured.</param>
internal sealed record Stage(double Age, ImmutableArray<MeanReading> Readings)
{
    public int Samples => Readings.Max(reading => reading.Count);

    public double? this[MeasuredSignal signal] => Readings[signal.Index] is { Count: > 0 } reading ? reading.Mean : null;
}

/// <summary>A stretch in which a unit was asked to light and did not do as its twin did, boiled down to a few stages.</summary>
/// <param name="LastSound">When it last looked sound, if it has since it was switched on.</param>
/// <param name="SeenLit">It was measured alight and sound just before, so the fault came in mid-run.</param>
internal sealed record DivergenceEpisode(DateTime Began, DateTime? LastSound, bool SeenLit)
{
    private const int MaxStages = 6;

    public ImmutableArray<Stage> Stages { get; init; } = [];

    public int Samples { get; init; }

    /// <summary>Grows whenever a sample shows something new.</summary>
    public int News { get; init; }

    public DivergenceEpisode With(DateTime time, double?[] judged, Baseline baseline)
    {
        var age = (time - Began).TotalSeconds;
        var joins = Stages is [.., var last] && Agrees(last, judged, baseline);
        var before = joins ? Stages[^1].Readings : [.. new MeanReading[judged.Length]];
        var stage = new Stage(age, [.. before.Zip(judged, (reading, value) => reading.With(value))]);
        var earlier = joins ? Stages[..^1] : Stages.Length < MaxStages ? Stages : Stages.Remove(Briefest());
        var fresh = before.Where((reading, index) => reading.Count == 0 && judged[index] is not null).Any();
        return this with { Stages = earlier.Add(stage), Samples = Samples + 1, News = News + (fresh ? 1 : 0) };
    }

    private static bool Agrees(Stage stage, double?[] judged, Baseline baseline)
    {
        bool Departs(MeanReading reading, int index) => reading.Count > 0 && Math.Abs(judged[index] - reading.Mean ?? 0)
            > Baseline.Sigmas * baseline.Sigma(new(index), reading.Mean) * Math.Sqrt(1 + (1.0 / reading.Count));
        return !stage.Readings.Where(Departs).Any();
    }

    private Stage Briefest() => Stages.MinBy(stage => stage.Samples) ?? Stages[0];
}

/// <summary>All that a diagnosis goes by.</summary>
/// <param name="Inputs">Those of the episode's last sample.</param>
internal sealed record Evidence(Tolerances Tolerances, Inputs Inputs, Baseline Baseline, Leeway Leeway, DivergenceEpisode Episode);
