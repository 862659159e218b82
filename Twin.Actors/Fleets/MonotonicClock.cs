namespace Twin.Actors.Fleets;

/// <summary>
/// The node's clock, which units keep pace with: nanoseconds since the node started. Setting the system clock does not move it;
/// that changes only the results of <see cref="ToUtc"/>.
/// </summary>
internal sealed class MonotonicClock(TimeProvider time)
{
    /// <summary>
    /// A disagreement with the system clock of up to this much is the jitter of reading two clocks, and must not show in the gap
    /// between two events. A larger disagreement means that the system clock was set.
    /// </summary>
    private const long JitterTicks = 100 * TimeSpan.TicksPerMillisecond;

    private const long NsPerMicrosecond = 1000;

    /// <summary>The UTC time at which this clock read zero.</summary>
    private long zeroUtcTicks = time.GetUtcNow().UtcTicks;

    private readonly long startTimestamp = time.GetTimestamp();

    /// <summary>In whole microseconds, so that a command's moment survives being written as seconds.</summary>
    public long NowNs => ElapsedTicks / TimeSpan.TicksPerMicrosecond * NsPerMicrosecond;

    public DateTime UtcNow => time.GetUtcNow().UtcDateTime;

    private long ElapsedTicks => time.GetElapsedTime(startTimestamp).Ticks;

    public static long ToNs(TimeSpan span) => span.Ticks * TimeSpan.NanosecondsPerTick;

    public static TimeSpan ToTimeSpan(long ns) => TimeSpan.FromTicks(ns / TimeSpan.NanosecondsPerTick);

    /// <summary>The UTC time of a moment on this clock, in whole microseconds.</summary>
    public DateTime ToUtc(long ns)
    {
        var ticks = RefreshZeroUtcTicks() + ToTimeSpan(ns).Ticks;
        return new DateTime(ticks - (ticks % TimeSpan.TicksPerMicrosecond), DateTimeKind.Utc);
    }

    /// <summary>A timer that does not run until <see cref="ITimer.Change"/> is called.</summary>
    public ITimer CreateTimer(Action onElapsed) =>
        time.CreateTimer(_ => onElapsed(), state: null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);

    /// <summary>Likewise, for one shot at a time, where a millisecond matters.</summary>
    public ITimer CreatePreciseTimer(Action onElapsed) =>
        time == TimeProvider.System ? new PreciseTimer(onElapsed) : CreateTimer(onElapsed);

    /// <summary>Returns <see cref="zeroUtcTicks"/>, after moving it if the system clock has been set.</summary>
    private long RefreshZeroUtcTicks()
    {
        // Read the system clock between two monotonic readings, so that a pause of this thread does not look like a clock jump.
        var elapsedBefore = ElapsedTicks;
        var utcTicks = UtcNow.Ticks;
        var elapsedAfter = ElapsedTicks;

        var zeroTicks = Volatile.Read(ref zeroUtcTicks);
        var wasSetBack = utcTicks < zeroTicks + elapsedBefore - JitterTicks;
        var wasSetForward = utcTicks > zeroTicks + elapsedAfter + JitterTicks;
        if (wasSetBack || wasSetForward)
        {
            zeroTicks = utcTicks - elapsedAfter;
            Volatile.Write(ref zeroUtcTicks, zeroTicks);
        }

        return zeroTicks;
    }
}
