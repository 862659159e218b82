using Twin.Actors.Circuit;

namespace Twin.Actors.Mirrors;

/// <summary>
/// Paces the work that falls due on all of a partition's mirrors at once and can wait, such as fitting the trends at midnight. A
/// mirror that is turned away asks again with its next sample, and does the work at its heartbeat at the latest. Thread-safe.
/// </summary>
internal sealed class ChoreBudget(Func<long> readClockNs)
{
    /// <summary>Eight a second in a partition are about 500 a second in a fleet.</summary>
    private const long IntervalNs = 125 * VirtualTime.Millisecond;

    private const int MaxAtOnce = 4;

    private readonly Lock gate = new();

    /// <summary>When the chores so far would be over, at one for each interval.</summary>
    private long spentUntilNs;
    private string? lastUnit;

    public bool TryTake(string unit)
    {
        lock (gate)
        {
            // One unit that sends a long log is no crowd.
            if (unit == lastUnit)
            {
                return true;
            }

            var nowNs = readClockNs();
            var untilNs = Math.Max(spentUntilNs, nowNs) + IntervalNs;
            if (untilNs - nowNs > MaxAtOnce * IntervalNs)
            {
                return false;
            }

            spentUntilNs = untilNs;
            lastUnit = unit;
            return true;
        }
    }
}
