using Twin.Actors.Chips;
using Twin.Actors.Mirrors.Diagnosis;
using Twin.Actors.Mirrors.Divergence;
using Twin.Actors.Mirrors.Intake;
using Twin.Actors.Units;

namespace Twin.Actors.Mirrors;

/// <summary>A signal that was outside its band, with its last mean reading and the twin's value.</summary>
internal sealed record Symptom(MeasuredSignal Signal, double Measured, double Expected);

/// <summary>What a log of telemetry shows.</summary>
/// <param name="ComparedSamples">How many of its samples held a measurement that could be compared with the twin.</param>
/// <param name="Since">When the symptoms began; null if there are none.</param>
/// <param name="HasRecovered">The unit was healthy again by the log's end.</param>
internal sealed record LogDiagnosis(
    ImmutableArray<Candidate> Candidates,
    ImmutableArray<Symptom> Symptoms,
    int SampleCount,
    int ComparedSamples,
    DateTime? Since,
    bool HasRecovered)
{
    // Assumed: a log begins at a power-up if VOUT or the current starts under this share of its later value, less a margin.
    private const double PowerUpShare = 0.85;
    private const double PowerUpMarginVolts = 0.5;
    private const double PowerUpMarginAmperes = 0.001;

    /// <summary>What may be wrong with how the unit reports, as of the log's end.</summary>
    public ImmutableArray<string> Hints { get; init; } = [];

    /// <summary>The strings that creep, as of the log's end.</summary>
    public ImmutableArray<Trend> Trends { get; init; } = [];

    /// <summary>Replays a log, whose samples may be in any order, through a mirror, and explains its last episode.</summary>
    public static async Task<LogDiagnosis> RunAsync(
        UnitEngine engine, BoardModel model, IEnumerable<TelemetrySample> log, CancellationToken cancellation = default)
    {
        var samples = LogOrder.Sort([.. log]);
        var mirror = new Mirror(new MirrorSetup("log", model, model.DefaultInputs));
        var monitor = mirror.Monitor;
        monitor.Twin.StartsFromPowerUp = BeginsAtPowerUp(samples);

        ImmutableArray<string> hints = [];
        ImmutableArray<Trend> trends = [];
        LoggedEpisode? latest = null;
        LoggedEpisode? latestConfirmed = null;
        foreach (var sample in samples)
        {
            var update = await mirror.ProcessSampleAsync(engine, sample, cancellation);
            hints = update.State.Hints ?? [];
            trends = update.State.Trends ?? [];
            var hasNewEvidence = !ReferenceEquals(monitor.Evidence, latest?.Evidence);
            if (hasNewEvidence && monitor is { Evidence: { } evidence, Expected: { } twin })
            {
                var stage = evidence.Episode.LastStage;
                latest = new LoggedEpisode(evidence, ListSymptoms(monitor.Comparison, stage, twin));
                if (IsConfirmed(monitor.Comparison, stage))
                {
                    latestConfirmed = latest;
                }
            }
        }

        // A log may end before a divergence has had time to be confirmed, so at its end anything but a glitch counts.
        var endsFaulty = monitor.Evidence is not null && latest is not null && !IsGlitch(latest);
        var found = endsFaulty ? latest : latestConfirmed;
        if (found is null)
        {
            return new LogDiagnosis([], [], samples.Count, monitor.ComparedSamples, Since: null, HasRecovered: false)
            {
                Hints = hints,
                Trends = trends,
            };
        }

        var candidates = await new Diagnoser(engine).RankAsync(found.Evidence, cancellation);
        var since = found.Evidence.Episode.BeganAt;
        return new LogDiagnosis(
            candidates, found.Symptoms, samples.Count, monitor.ComparedSamples, since, HasRecovered: !endsFaulty)
        {
            Hints = hints,
            Trends = trends,
        };
    }

    private static ImmutableArray<Symptom> ListSymptoms(TwinComparison comparison, EpisodeStage stage, UnitState twin)
    {
        var symptoms = ImmutableArray.CreateBuilder<Symptom>();
        foreach (var signal in comparison.OutsideSignals)
        {
            if (stage.GetMean(signal) is { } measured)
            {
                symptoms.Add(new Symptom(signal, Engineering.RoundToSignificantDigits(measured, 6), signal.ReadFrom(twin) ?? 0));
            }
        }

        return symptoms.ToImmutable();
    }

    /// <summary>Whether a signal has diverged, or a FAIL pin has been wrong for a few samples, however short a time.</summary>
    private static bool IsConfirmed(TwinComparison comparison, EpisodeStage stage)
    {
        if (comparison.IsAnyDiverged)
        {
            return true;
        }

        var isFailPinOutside = comparison.OutsideSignals.Any(signal => signal.Kind == SignalKind.Fail);
        return isFailPinOutside && stage.SampleCount >= SignalDebouncer.MinSamples;
    }

    /// <summary>Whether the episode is one odd reading of one analog signal, in a unit that was healthy just before.</summary>
    private static bool IsGlitch(LoggedEpisode logged)
    {
        var episode = logged.Evidence.Episode;
        var isOneReading = episode.SampleCount <= 1 && logged.Symptoms.Length <= 1;
        var involvesFailPin = logged.Symptoms.Any(symptom => symptom.Signal.Kind == SignalKind.Fail);
        return isOneReading && !involvesFailPin && episode.LastHealthyAt is not null;
    }

    /// <summary>Whether VOUT or the LED current rises over the log's first moments.</summary>
    private static bool BeginsAtPowerUp(List<TelemetrySample> samples)
    {
        bool IsEarly(TelemetrySample sample) => sample.Time - samples[0].Time <= SignalDebouncer.MinDuration;
        static double? HighestAmperes(TelemetrySample sample) =>
            sample.Channels?.Max(channel => channel.Current) ?? sample.LedCurrent;

        var early = samples.TakeWhile(sample => IsEarly(sample) && sample.En != false).ToList();
        if (early.Count == 0)
        {
            return false;
        }

        var voutRises = early[0].Vout < (PowerUpShare * early[^1].Vout) - PowerUpMarginVolts;
        var currentRises = HighestAmperes(early[0]) < (PowerUpShare * HighestAmperes(early[^1])) - PowerUpMarginAmperes;
        return voutRises || currentRises;
    }

    /// <summary>An episode as it stood at one sample of the log.</summary>
    private sealed record LoggedEpisode(Evidence Evidence, ImmutableArray<Symptom> Symptoms);
}
