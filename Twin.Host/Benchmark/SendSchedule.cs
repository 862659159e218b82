using System.Diagnostics;

namespace Twin.Host.Benchmark;

/// <summary>Waiting, for the benchmark: on a timetable, or for as long as something still moves.</summary>
internal sealed class SendSchedule(CancellationToken cancellation)
{
    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(100);

    /// <summary>What has not moved for this long is lost.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(20);

    private readonly long began = Stopwatch.GetTimestamp();

    public double Seconds => Stopwatch.GetElapsedTime(began).TotalSeconds;

    /// <summary>A moment that has passed is no wait, so load that has fallen behind its timetable catches up.</summary>
    public Task UntilAsync(double seconds) =>
        seconds - Seconds is > 0 and var wait ? Task.Delay((int)Math.Ceiling(wait * 1000), cancellation) : Task.CompletedTask;

    /// <summary>Waits until nothing remains, or until what remains has stopped falling.</summary>
    /// <returns>What remains.</returns>
    public async Task<long> DrainAsync(Func<Task<long>> remaining)
    {
        var (least, since) = (long.MaxValue, Seconds);
        while (true)
        {
            var now = await remaining();
            (least, since) = now < least ? (now, Seconds) : (least, since);
            if (now <= 0 || Seconds - since > Patience.TotalSeconds)
            {
                return Math.Max(0, now);
            }

            await Task.Delay(Poll, cancellation);
        }
    }

    public Task<long> DrainAsync(Func<long> remaining) => DrainAsync(() => Task.FromResult(remaining()));
}
