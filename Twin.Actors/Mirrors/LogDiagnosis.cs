using Twin.Actors.Chips;
using Twin.Actors.Mirrors.Diagnosis;
using Twin.Actors.Mirrors.Divergence;
using Twin.Actors.Units;

namespace Twin.Actors.Mirrors;

/// <summary>A signal that was outside its band, as it last was.</summary>
internal sealed record Symptom(MeasuredSignal Signal, double Measured, double Expected);

/// <summary>What a log of telemetry shows.</summary>
/// <param name="Judged">How many of its samples held a measurement that could be compared with the twin.</param>
/// <param name="Since">When the symptoms began; null with none.</param>
/// <param name="Recovered">The unit was sound again by the log's end.</param>
internal sealed record LogDiagnosis(
    ImmutableArray<Candidate> Candidates, ImmutableArray<Symptom> Symptoms, int Samples, int Judged, DateTime? Since,
    bool Recovered)
{
    /// <summary>A rail that begins under this share of where it ends is taken as a power-up.</summary>
    private const double PowerUpShare = 0.85;

    /// <summary>Explains the last episode of a log, whose samples may be in any order.</summary>
    public static async Task<LogDiagnosis> RunAsync(
        Engine engine, BoardModel model, IEnumerable<TelemetrySample> log, CancellationToken cancellation = default)
    {
        var samples = log.OrderBy(sample => sample.Time).DistinctBy(sample => sample.Time).ToList();
        var mirror = new Mirror(new MirrorSetup("log", model, model.DefaultInputs));
        var observer = mirror.Observer;
        observer.Twin.StartsCold = BeginsAtPowerUp(samples);
        (Evidence Evidence, ImmutableArray<Symptom> Symptoms)? latest = null, lasting = null;
        foreach (var sample in samples)
        {
            await mirror.TakeAsync(engine, sample, cancellation);
            if (observer is { Evidence: { } evidence, Twin.State: { } twin } && !ReferenceEquals(evidence, latest?.Evidence))
            {
                var stage = evidence.Episode.Stages[^1];
                latest = (evidence, [.. observer.Comparison.Outside.Where(signal => stage[signal] is not null)
                    .Select(signal => new Symptom(signal, Engineering.Round(stage[signal] ?? 0, 6), signal.In(twin) ?? 0))]);
                var flagged = observer.Comparison.Outside.Any(signal => signal.Kind == SignalKind.Fail);
                var lasts = !observer.Comparison.Diverged.IsEmpty || (flagged && stage.Samples >= SignalWatch.Samples);
                lasting = lasts ? latest : lasting;
            }
        }

        // A log may end before anything has had time to last, so there only a lone odd reading is passed over.
        var open = observer.Evidence is { Episode: var episode } && latest is { Symptoms: var symptoms }
            && (episode.Samples > 1 || episode.LastSound is null || symptoms.Length > 1
                || symptoms.Any(one => one.Signal.Kind == SignalKind.Fail));
        return (open ? latest : lasting) is { } found
            ? new(await new Diagnoser(engine).RankAsync(found.Evidence, cancellation),
                found.Symptoms, samples.Count, observer.Judged, found.Evidence.Episode.Began, Recovered: !open)
            : new([], [], samples.Count, observer.Judged, null, Recovered: false);
    }

    private static bool BeginsAtPowerUp(List<TelemetrySample> samples)
    {
        var early = samples.TakeWhile(sample => sample.Time - samples[0].Time <= SignalWatch.Hold && sample.En != false).ToList();
        var lit = early.Select(sample => sample.Channels?.Max(channel => channel.Current)).ToList();
        return early is [var first, ..]
            && (first.Vout < (PowerUpShare * early[^1].Vout) - 0.5 || lit[0] < (PowerUpShare * lit[^1]) - 0.001);
    }
}
