namespace Twin.Actors.Mirrors.Diagnosis;

/// <summary>
/// Decides when a diverged unit is diagnosed again: one request at a time, only when there is something new, and with a delay
/// that doubles for as long as the same signals stay diverged. Its times are those of the unit's samples.
/// </summary>
internal sealed class DiagnosisThrottle
{
    /// <summary>With this many samples a stage's mean is sharper than its first sample, which is worth a second look.</summary>
    private const int SettledStageSamples = 6;

    private static readonly TimeSpan MinDelay = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan MaxDelay = TimeSpan.FromSeconds(30);

    /// <summary>After this long with no answer, the request is taken as lost.</summary>
    private static readonly TimeSpan AnswerTimeout = TimeSpan.FromMinutes(15);

    // What the last request was about, and when it was made.
    private EpisodeVersion? requestedVersion;
    private ImmutableArray<string> requestedSignals = [];
    private DateTime requestedAt;

    private TimeSpan delay = MinDelay;
    private bool isAwaitingAnswer;

    /// <summary>Whether to ask for a diagnosis now. A caller that does so must call <see cref="RecordRequest"/>.</summary>
    public bool IsDue(DateTime time, ImmutableArray<string> divergedSignals, DivergenceEpisode episode)
    {
        if (divergedSignals.IsEmpty)
        {
            return false;
        }

        var sinceRequest = time - requestedAt;
        if (isAwaitingAnswer)
        {
            return sinceRequest >= AnswerTimeout;
        }

        if (HaveSignalsChanged(divergedSignals))
        {
            return true;
        }

        return GetVersion(episode) != requestedVersion && sinceRequest >= delay;
    }

    public void RecordRequest(DateTime time, ImmutableArray<string> divergedSignals, DivergenceEpisode episode)
    {
        if (HaveSignalsChanged(divergedSignals))
        {
            delay = MinDelay;
        }
        else
        {
            var doubled = delay * 2;
            delay = doubled < MaxDelay ? doubled : MaxDelay;
        }

        requestedVersion = GetVersion(episode);
        requestedSignals = divergedSignals;
        requestedAt = time;
        isAwaitingAnswer = true;
    }

    /// <param name="succeeded">False when the request was turned away or failed, and is to be made again.</param>
    public void RecordAnswer(bool succeeded)
    {
        isAwaitingAnswer = false;
        if (!succeeded)
        {
            requestedVersion = null;
        }
    }

    private static EpisodeVersion GetVersion(DivergenceEpisode episode) =>
        new(episode.BeganAt, episode.Revision, IsSettled: episode.LastStage.SampleCount >= SettledStageSamples);

    /// <summary>The arrays are compared by reference: a new one is made whenever a signal diverges or converges.</summary>
    private bool HaveSignalsChanged(ImmutableArray<string> divergedSignals) => divergedSignals != requestedSignals;

    /// <summary>While this stays the same, another diagnosis of an episode would add nothing.</summary>
    private readonly record struct EpisodeVersion(DateTime BeganAt, int Revision, bool IsSettled);
}
