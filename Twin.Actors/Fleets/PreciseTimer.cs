using System.Diagnostics;

namespace Twin.Actors.Fleets;

/// <summary>
/// A one-shot timer on the system's clock that elapses within about a millisecond of its time. .NET's own timers read a coarse
/// clock, which on Linux commonly moves in steps of 4 ms. All these timers share one thread, so a callback must be brief.
/// </summary>
internal sealed class PreciseTimer(Action onElapsed) : ITimer
{
    /// <summary>The timers that are set, each with the timestamp at which it is due. It is also the lock.</summary>
    private static readonly Dictionary<PreciseTimer, long> DueTimestamps = [];

    private static Thread? thread;

    /// <summary>The timestamp at which the thread will wake by itself.</summary>
    private static long wakesAt;

    private readonly Action onElapsed = onElapsed;

    public bool Change(TimeSpan dueTime, TimeSpan period)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(dueTime, TimeSpan.Zero);
        ArgumentOutOfRangeException.ThrowIfNotEqual(period, Timeout.InfiniteTimeSpan);
        var dueAt = Stopwatch.GetTimestamp() + (long)(dueTime.TotalSeconds * Stopwatch.Frequency);
        lock (DueTimestamps)
        {
            DueTimestamps[this] = dueAt;
            thread ??= StartThread();
            if (dueAt < wakesAt)
            {
                Monitor.Pulse(DueTimestamps);
            }
        }

        return true;
    }

    public void Dispose()
    {
        lock (DueTimestamps)
        {
            DueTimestamps.Remove(this);
        }
    }

    public ValueTask DisposeAsync()
    {
        Dispose();
        return ValueTask.CompletedTask;
    }

    private static Thread StartThread()
    {
        var started = new Thread(RunTimers) { Name = "twin timers", IsBackground = true };
        started.UnsafeStart();
        return started;
    }

    private static void RunTimers()
    {
        List<PreciseTimer> elapsed = [];
        while (true)
        {
            WaitForElapsed(elapsed);
            foreach (var timer in elapsed)
            {
                timer.onElapsed();
            }

            elapsed.Clear();
        }
    }

    private static void WaitForElapsed(List<PreciseTimer> elapsed)
    {
        lock (DueTimestamps)
        {
            var now = Stopwatch.GetTimestamp();
            wakesAt = long.MaxValue;
            foreach (var (timer, dueAt) in DueTimestamps)
            {
                if (dueAt <= now)
                {
                    elapsed.Add(timer);
                    DueTimestamps.Remove(timer);
                }
                else
                {
                    wakesAt = Math.Min(wakesAt, dueAt);
                }
            }

            if (elapsed.Count == 0)
            {
                Monitor.Wait(DueTimestamps, CountMillisecondsToWait(now));
            }
        }
    }

    private static int CountMillisecondsToWait(long now) =>
        wakesAt == long.MaxValue ? Timeout.Infinite : (int)Math.Ceiling(Stopwatch.GetElapsedTime(now, wakesAt).TotalMilliseconds);
}
