using System.Collections.Concurrent;

namespace Twin.Host.Access;

/// <summary>Holds each client to a number of commands a second, after a burst of ten seconds' worth.</summary>
internal sealed class CommandLimiter(int perSecond, TimeProvider time)
{
    public const int BurstSeconds = 10;

    /// <summary>For each client, the moment at which its whole burst is its own again, in commands since the start.</summary>
    private readonly ConcurrentDictionary<string, double> restedAt = new();
    private readonly long start = time.GetTimestamp();
    private double sweptAt;

    public string Refusal { get; } =
        $"too many commands: the limit is {perSecond} a second for a client, after a burst of {(long)perSecond * BurstSeconds}";

    /// <summary>Counts one command of <paramref name="client"/>; false when it must be refused.</summary>
    public bool Admits(string client)
    {
        var now = time.GetElapsedTime(start).TotalSeconds * perSecond;
        Sweep(now);
        while (true)
        {
            var rested = restedAt.GetOrAdd(client, now);
            var next = Math.Max(rested, now) + 1;
            if (next - now > (double)perSecond * BurstSeconds + 0.5)
            {
                return false;
            }

            if (restedAt.TryUpdate(client, next, rested))
            {
                return true;
            }
        }
    }

    private void Sweep(double now)
    {
        if (now - sweptAt < perSecond)
        {
            return;
        }

        sweptAt = now;
        foreach (var idle in restedAt.Where(client => client.Value < now))
        {
            restedAt.TryRemove(idle);
        }
    }
}
