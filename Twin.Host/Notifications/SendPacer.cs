namespace Twin.Host.Notifications;

/// <summary>
/// Decides when a receiver's next message goes: soon after a lone alarm, seldom during a flood, and later and later while the
/// receiver fails.
/// </summary>
internal sealed class SendPacer(TimeProvider clock)
{
    /// <summary>A message with this many alarms is taken as part of a flood.</summary>
    private const int FloodSize = 20;

    /// <summary>Notices gather until none has come for this long, or the first has waited for the longest wait.</summary>
    private static readonly TimeSpan QuietTime = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(5);

    private static readonly TimeSpan FirstFloodPause = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan FirstRetryPause = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan LongestRetryAfter = TimeSpan.FromMinutes(10);

    private readonly long startTimestamp = clock.GetTimestamp();
    private long seenHead;
    private long releasedHead;
    private TimeSpan firstWaitingAt;
    private TimeSpan lastArrivalAt;
    private TimeSpan floodPause;
    private TimeSpan floodPauseEndsAt;
    private int alarmsInRelease;
    private TimeSpan retryPause;
    private TimeSpan retryAt;

    /// <summary>False during the pause after a failure.</summary>
    public bool MayTry => Now >= retryAt;

    private TimeSpan Now => clock.GetElapsedTime(startTimestamp);

    /// <summary>The outbox position up to which notices should go now. Call it at every tick.</summary>
    public long Release(long sent, long head)
    {
        releasedHead = Math.Max(releasedHead, sent);
        if (head > seenHead)
        {
            var isFirstWaiting = seenHead <= releasedHead;
            firstWaitingAt = isFirstWaiting ? Now : firstWaitingAt;
            lastArrivalAt = Now;
            seenHead = head;
        }

        var hasGathered = Now - lastArrivalAt >= QuietTime || Now - firstWaitingAt >= LongestWait;
        var isLastReleaseSent = sent == releasedHead;
        if (head > releasedHead && isLastReleaseSent && hasGathered && Now >= floodPauseEndsAt)
        {
            var hasFloodEnded = alarmsInRelease < FloodSize || Now - floodPauseEndsAt > LongestPause;
            floodPause = hasFloodEnded ? TimeSpan.Zero : floodPause;
            alarmsInRelease = 0;
            releasedHead = head;
        }

        return releasedHead;
    }

    public void RecordSuccess(int alarmCount)
    {
        retryPause = TimeSpan.Zero;

        // One release may take several messages, and lengthens the pause only once.
        var wasFlood = alarmsInRelease >= FloodSize;
        alarmsInRelease += alarmCount;
        if (alarmsInRelease >= FloodSize && alarmCount > 0)
        {
            floodPause = wasFlood ? floodPause : Lengthen(floodPause, FirstFloodPause);
            floodPauseEndsAt = Now + floodPause;
        }
    }

    /// <param name="retryAfter">The pause that the receiver asked for, if it did.</param>
    public void RecordFailure(TimeSpan? retryAfter)
    {
        retryPause = Lengthen(retryPause, FirstRetryPause);
        retryAt = Now + Clamp(retryAfter ?? retryPause, retryPause, LongestRetryAfter);
    }

    private static TimeSpan Lengthen(TimeSpan pause, TimeSpan first) => Clamp(pause * 2, first, LongestPause);

    private static TimeSpan Clamp(TimeSpan time, TimeSpan least, TimeSpan most) =>
        TimeSpan.FromTicks(Math.Clamp(time.Ticks, least.Ticks, most.Ticks));
}
