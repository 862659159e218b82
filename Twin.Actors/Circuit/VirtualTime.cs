namespace Twin.Actors.Circuit;

/// <summary>Virtual time is a count of nanoseconds, so that it adds up the same however it is sliced.</summary>
internal static class VirtualTime
{
    public const long Never = long.MaxValue;
    public const long Microsecond = 1_000;
    public const long Millisecond = 1_000_000;
    public const long Second = 1_000_000_000;

    /// <summary>About 146 years. Anything later is <see cref="Never"/>, so that sums cannot overflow.</summary>
    private const long HorizonNs = long.MaxValue / 2;

    /// <summary>The nearest whole nanosecond, or <see cref="Never"/> beyond the horizon.</summary>
    public static long FromSeconds(double seconds)
    {
        var ns = seconds * Second;
        return ns < HorizonNs ? (long)Math.Round(ns) : Never;
    }

    public static double ToSeconds(long ns) => ns / (double)Second;

    /// <summary>A moment plus a span, or <see cref="Never"/> beyond the horizon.</summary>
    public static long After(long atNs, long spanNs)
    {
        var isBeyondHorizon = atNs >= HorizonNs || spanNs >= HorizonNs - atNs;
        return isBeyondHorizon ? Never : atNs + spanNs;
    }
}
