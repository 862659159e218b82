using System.Diagnostics;

namespace Twin.Host.Benchmark;

/// <summary>How the benchmark waits: for a moment of its timetable, or for a backlog to drain.</summary>
internal static class BenchWait
{
    /// <summary>Long enough for a state to follow its events, and for folded (repeated) events to be published.</summary>
    public static readonly TimeSpan SettleTime = TimeSpan.FromSeconds(1);

    public static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(100);

    /// <summary>A backlog that has not shrunk for this long is counted as lost.</summary>
    private static readonly TimeSpan StallTimeout = TimeSpan.FromSeconds(20);

    /// <summary>
    /// Waits until the clock shows this time.
    /// It returns at once if that has passed, so a sender that has fallen behind catches up.
    /// </summary>
    public static Task UntilElapsedAsync(Stopwatch clock, double seconds, CancellationToken cancellation)
    {
        var remainingSeconds = seconds - clock.Elapsed.TotalSeconds;
        if (remainingSeconds <= 0)
        {
            return Task.CompletedTask;
        }

        var remainingMs = (int)Math.Ceiling(remainingSeconds * 1000);
        return Task.Delay(remainingMs, cancellation);
    }

    /// <summary>Polls a backlog until it is empty, or until it has stopped shrinking.</summary>
    /// <returns>What is left of it.</returns>
    public static async Task<long> UntilDrainedAsync(Func<Task<long>> readBacklog, CancellationToken cancellation)
    {
        var smallest = long.MaxValue;
        var sinceProgress = Stopwatch.StartNew();
        while (true)
        {
            var backlog = await readBacklog();
            if (backlog <= 0)
            {
                return 0;
            }

            if (backlog < smallest)
            {
                smallest = backlog;
                sinceProgress.Restart();
            }

            if (sinceProgress.Elapsed > StallTimeout)
            {
                return backlog;
            }

            await Task.Delay(PollInterval, cancellation);
        }
    }

    /// <inheritdoc cref="UntilDrainedAsync(Func{Task{long}}, CancellationToken)"/>
    public static Task<long> UntilDrainedAsync(Func<long> readBacklog, CancellationToken cancellation) =>
        UntilDrainedAsync(() => Task.FromResult(readBacklog()), cancellation);
}
