using System.Collections.Concurrent;

namespace Twin.Host.Access;

/// <summary>
/// Holds each client to a number of commands a second, after a burst of ten seconds' worth. It is a token bucket kept as one
/// number for each client, the moment at which its bucket is full again, so it needs no lock and no timer. Time is counted in
/// tokens: one unit is the time in which a client earns one command.
/// </summary>
internal sealed class CommandRateLimiter(int perSecond, TimeProvider time)
{
    public const int BurstSeconds = 10;

    /// <summary>Half a token, so that rounding cannot refuse the last command of a burst.</summary>
    private const double RoundingAllowance = 0.5;

    private readonly ConcurrentDictionary<string, double> bucketFullAt = new();
    private readonly long startTimestamp = time.GetTimestamp();
    private double lastSweepAt;

    /// <summary>What to tell a client whose command is refused.</summary>
    public string RefusalMessage { get; } =
        $"too many commands: the limit is {perSecond} a second for a client, after a burst of {(long)perSecond * BurstSeconds}";

    private double BucketSize => (double)perSecond * BurstSeconds;

    /// <summary>Takes one token from the client's bucket; false when it is empty, and the command must be refused.</summary>
    public bool TryAcquire(string client)
    {
        var now = time.GetElapsedTime(startTimestamp).TotalSeconds * perSecond;
        ForgetIdleClients(now);
        while (true)
        {
            var fullAt = bucketFullAt.GetOrAdd(client, now);
            var nextFullAt = Math.Max(fullAt, now) + 1;
            var tokensInUse = nextFullAt - now;
            if (tokensInUse > BucketSize + RoundingAllowance)
            {
                return false;
            }

            // This fails if another command of the same client, or a sweep, came in between.
            var isTaken = bucketFullAt.TryUpdate(client, nextFullAt, comparisonValue: fullAt);
            if (isTaken)
            {
                return true;
            }
        }
    }

    /// <summary>Once a second, drops the clients whose buckets are full. Two threads that both do so do no harm.</summary>
    private void ForgetIdleClients(double now)
    {
        if (now - lastSweepAt < perSecond)
        {
            return;
        }

        lastSweepAt = now;
        foreach (var entry in bucketFullAt)
        {
            if (entry.Value < now)
            {
                // Removed by key and value, so that a client that has just sent a command stays.
                bucketFullAt.TryRemove(entry);
            }
        }
    }
}
