namespace Twin.Actors.Mirrors.Intake;

/// <summary>
/// Knows the usual ways in which a device's clock goes back, from one stamp and the one before it. The silence is the real time
/// between the two samples. Every limit here is assumed.
/// </summary>
internal static class ClockSteps
{
    /// <summary>No sample is this late.</summary>
    private static readonly TimeSpan MaxLateness = TimeSpan.FromDays(30);

    /// <summary>A device reports within this time of starting, or of its last report.</summary>
    private static readonly TimeSpan MaxReportPeriod = TimeSpan.FromMinutes(10);

    private static readonly TimeSpan SummerTime = TimeSpan.FromHours(1);
    private static readonly TimeSpan Tolerance = TimeSpan.FromMinutes(1);

    // A sample may be a few seconds late, and it takes a few seconds to start again and connect.
    private static readonly TimeSpan SmallFall = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan LargeFall = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan LongSilence = TimeSpan.FromSeconds(10);

    /// <summary>An uptime has fallen to under half, or the device could have started again since it was last heard.</summary>
    public static bool IsReboot(DateTime last, DateTime stamp, TimeSpan silence)
    {
        var uptime = stamp - DateTime.UnixEpoch;
        var fall = last - stamp;
        var isHalved = uptime < fall;
        if (isHalved && fall > LargeFall)
        {
            return true;
        }

        var fitsInSilence = uptime <= silence;
        return fitsInSilence && (silence >= LongSilence || (isHalved && fall >= SmallFall));
    }

    /// <summary>A clock that has lost power starts from the date of its firmware, or from the start of some year.</summary>
    public static bool IsReset(DateTime last, DateTime stamp)
    {
        var fall = last - stamp;
        var isStartOfYear = stamp.DayOfYear == 1 && stamp.TimeOfDay < MaxReportPeriod;
        return fall > MaxLateness || (isStartOfYear && fall > MaxReportPeriod);
    }

    /// <summary>An hour later, the stamp would be the next that was due.</summary>
    public static bool IsEndOfSummerTime(DateTime last, DateTime stamp, TimeSpan silence)
    {
        var fall = last - stamp;
        var interval = SummerTime - fall;
        var isUsualInterval = interval >= -Tolerance && interval <= MaxReportPeriod;
        var matchesSilence = fall > Tolerance && (interval - silence).Duration() <= Tolerance;
        return isUsualInterval || matchesSilence;
    }
}
