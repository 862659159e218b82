namespace Twin.Actors.Fleets;

/// <summary>
/// Slows background work down while there is urgent work, so that the process leaves part of its cores idle. Threads of its own
/// are not enough: what a crowd of units stores and publishes would fill the cores, and an urgent event would wait for one at
/// each step of its way. Thread-safe.
/// </summary>
/// <param name="readCpuTime">The CPU time that the whole process has used.</param>
internal sealed class BackgroundPacer(TimeProvider time, Func<TimeSpan> readCpuTime, int coreCount)
{
    private const double MaxBusyShare = 0.75;

    /// <summary>A thread rests for this many times as long as it has worked. So background work never stops altogether.</summary>
    private const double RestPerWork = 15;

    /// <summary>Long enough for what follows from a command, such as a latch.</summary>
    private static readonly TimeSpan GivesWayFor = TimeSpan.FromMilliseconds(250);

    private static readonly TimeSpan MeasureEvery = TimeSpan.FromMilliseconds(2);

    /// <summary>So much CPU time beyond the share is remembered, and made up for by resting.</summary>
    private static readonly TimeSpan MaxExcess = TimeSpan.FromMilliseconds(20);

    /// <summary>A thread cannot sleep for less, so shorter rests are added up.</summary>
    private static readonly TimeSpan ShortestPause = TimeSpan.FromMilliseconds(1);

    /// <summary>A run that was held up, as by the garbage collector, must not stop its thread for long.</summary>
    private static readonly TimeSpan LongestPause = TimeSpan.FromMilliseconds(50);

    private readonly Lock gate = new();
    private long? lastUrgentTimestamp;
    private long measuredTimestamp = time.GetTimestamp();
    private TimeSpan measuredCpuTime = readCpuTime();
    private TimeSpan excess;
    private TimeSpan owedRest;

    public void RecordUrgentRun()
    {
        lock (gate)
        {
            lastUrgentTimestamp = time.GetTimestamp();
        }
    }

    /// <summary>How long a background thread is to rest after a run that took so long.</summary>
    public TimeSpan ChoosePause(TimeSpan worked)
    {
        lock (gate)
        {
            var hasUrgentWork = lastUrgentTimestamp is { } timestamp && time.GetElapsedTime(timestamp) <= GivesWayFor;
            if (!hasUrgentWork)
            {
                return TimeSpan.Zero;
            }

            MeasureExcess();
            if (excess > TimeSpan.Zero)
            {
                owedRest += worked * RestPerWork;
            }

            if (owedRest < ShortestPause)
            {
                return TimeSpan.Zero;
            }

            var pause = Limit(owedRest, LongestPause);
            owedRest = TimeSpan.Zero;
            return pause;
        }
    }

    private static TimeSpan Limit(TimeSpan span, TimeSpan max) => new(Math.Clamp(span.Ticks, 0, max.Ticks));

    /// <summary>excess += CPU time used - share x cores x time passed.</summary>
    private void MeasureExcess()
    {
        var now = time.GetTimestamp();
        var passed = time.GetElapsedTime(measuredTimestamp, now);
        if (passed < MeasureEvery)
        {
            return;
        }

        var cpuTime = readCpuTime();
        var allowed = passed * MaxBusyShare * coreCount;
        excess = Limit(excess + (cpuTime - measuredCpuTime) - allowed, MaxExcess);
        measuredTimestamp = now;
        measuredCpuTime = cpuTime;
    }
}
