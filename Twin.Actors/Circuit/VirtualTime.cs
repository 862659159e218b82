namespace Twin.Actors.Circuit;

/// <summary>Virtual time is a count of nanoseconds, so that it adds up the same however it is sliced.</summary>
internal static class VirtualTime
{
    public const long Never = long.MaxValue;
    public const long Microsecond = 1_000;
    public const long Millisecond = 1_000_000;
    public const long Second = 1_000_000_000;

    /// <summary>About 146 years. Anything later is <see cref="Never"/>, so that sums cannot overflow.</summary>
    private const long Horizon = long.MaxValue / 2;

    public static long FromSeconds(double seconds) => seconds * Second < Horizon ? (long)Math.Round(seconds * Second) : Never;

    public static double ToSeconds(long ns) => ns / (double)Second;

    public static long After(long atNs, long spanNs) => atNs >= Horizon || spanNs >= Horizon - atNs ? Never : atNs + spanNs;
}
