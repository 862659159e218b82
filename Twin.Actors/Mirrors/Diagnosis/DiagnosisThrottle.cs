namespace Twin.Actors.Mirrors.Diagnosis;

/// <summary>
/// Limits how often a real unit that has diverged from its twin is diagnosed. Only one request is open at a time, a new one needs
/// new evidence, and the delay between them doubles while the same signals stay diverged. The evidence is a
/// <see cref="DivergenceEpisode"/>: the unit's samples since it first diverged. All times are sample times.
/// </summary>
internal sealed class DiagnosisThrottle
{
    /// <summary>
    /// A stage is a part of the episode in which the measurements hold steady. With this many samples its mean is much less noisy
    /// than its first sample, so the diagnosis is worth repeating.
    /// </summary>
    private const int SettledStageSamples = 6;

    private static readonly TimeSpan MinDelay = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan MaxDelay = TimeSpan.FromSeconds(30);

    /// <summary>After this long with no answer, the request is treated as lost.</summary>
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

    /// <param name="succeeded">False when the request was rejected or failed, and must be repeated.</param>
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

    /// <summary>
    /// Identifies the evidence in an episode. While it is unchanged, another diagnosis would give the same result.
    /// </summary>
    private readonly record struct EpisodeVersion(DateTime BeganAt, int Revision, bool IsSettled);
}
