namespace Twin.Actors.Fleets;

/// <summary>The clock that units keep pace with. It is monotonic: the system clock only labels its moments.</summary>
internal sealed class MonotonicClock
{
    /// <summary>Less than this is the jitter of reading two clocks, and must not show in the gap between two events.</summary>
    private const long JumpTicks = 100 * TimeSpan.TicksPerMillisecond;

    private readonly TimeProvider time;
    private readonly long started;
    private long zeroTicks;

    public MonotonicClock(TimeProvider time)
    {
        (this.time, zeroTicks, started) = (time, time.GetUtcNow().UtcTicks, time.GetTimestamp());
    }

    /// <summary>In whole microseconds, so that a command's moment survives being written as seconds.</summary>
    public long NowNs => time.GetElapsedTime(started).Ticks / TimeSpan.TicksPerMicrosecond * 1000;

    public DateTime UtcNow => time.GetUtcNow().UtcDateTime;

    public static long Ns(TimeSpan span) => span.Ticks * TimeSpan.NanosecondsPerTick;

    public static TimeSpan Span(long ns) => TimeSpan.FromTicks(ns / TimeSpan.NanosecondsPerTick);

    public DateTime UtcAt(long ns)
    {
        // The system clock is read between two readings of ours, so that a thread held up here does not look like a jump.
        var (before, utc, after) = (time.GetElapsedTime(started).Ticks, UtcNow.Ticks, time.GetElapsedTime(started).Ticks);
        var zero = Volatile.Read(ref zeroTicks);
        if (utc < zero + before - JumpTicks || utc > zero + after + JumpTicks)
        {
            Volatile.Write(ref zeroTicks, zero = utc - after);
        }

        var ticks = zero + Span(ns).Ticks;
        return new DateTime(ticks - (ticks % TimeSpan.TicksPerMicrosecond), DateTimeKind.Utc);
    }

    public ITimer CreateTimer(Action ring) =>
        time.CreateTimer(_ => ring(), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
}
