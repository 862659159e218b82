namespace Twin.Actors.Mirrors.Diagnosis;

/// <summary>
/// Decides when a diverged unit is diagnosed again: one request at a time, and ever less often if it will not keep still.
/// </summary>
internal sealed class DiagnosisPace
{
    private const int SettledSamples = 6;

    private static readonly TimeSpan FirstGap = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan LongestGap = TimeSpan.FromSeconds(30);

    /// <summary>After this long with no answer, the request is taken as lost.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(15);

    private (DateTime Began, int News, bool Settled)? asked;
    private ImmutableArray<string> askedOf = [];
    private DateTime askedAt;
    private TimeSpan gap = FirstGap;
    private bool waiting;

    /// <summary>Whether to ask now. If so, it counts as asked.</summary>
    public bool Asks(DateTime time, ImmutableArray<string> diverged, DivergenceEpisode episode)
    {
        // Once a stage has a few samples its mean is sharper than its first sample was, which is worth a second look.
        var state = (episode.Began, episode.News, episode.Stages[^1].Samples >= SettledSamples);
        var (since, otherSignals) = (time - askedAt, diverged != askedOf);
        if (diverged.IsEmpty || (waiting ? since < Patience : !otherSignals && (state == asked || since < gap)))
        {
            return false;
        }

        gap = otherSignals ? FirstGap : gap * 2 < LongestGap ? gap * 2 : LongestGap;
        (asked, askedOf, askedAt, waiting) = (state, diverged, time, true);
        return true;
    }

    /// <param name="done">False when it was turned away, and is to be asked again.</param>
    public void Answered(bool done) => (waiting, asked) = (false, done ? asked : null);
}
