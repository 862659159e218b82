namespace Twin.Actors.Circuit;

/// <summary>
/// The PWM input as arithmetic, so that no edge needs a message. With phase = (t - origin) mod period, it is high while
/// phase &lt; high time.
/// </summary>
internal readonly record struct PwmWave(long OriginNs, long PeriodNs, long HighNs)
{
    /// <summary>Room for one nanosecond high and one low.</summary>
    private const long ShortestPeriodNs = 2;

    /// <summary>Keeps sums of periods from overflowing.</summary>
    private const long LongestPeriodNs = 1_000_000 * VirtualTime.Second;

    public static PwmWave Low { get; } = new(OriginNs: 0, PeriodNs: 1, HighNs: 0);

    public static PwmWave High { get; } = new(OriginNs: 0, PeriodNs: 1, HighNs: 1);

    /// <summary>It has edges: the duty is neither 0 nor 100 %.</summary>
    public bool IsDimmed => HighNs > 0 && HighNs < PeriodNs;

    public bool IsEverLow => HighNs < PeriodNs;

    /// <summary>Rounds a frequency and a duty to whole nanoseconds. A duty between 0 and 1 keeps both its edges.</summary>
    public static PwmWave FromPwm(Pwm pwm, long originNs)
    {
        if (pwm.Duty <= 0)
        {
            return Low;
        }

        if (pwm.Duty >= 1)
        {
            return High;
        }

        var periodNs = Math.Clamp(VirtualTime.FromSeconds(1 / pwm.Frequency), ShortestPeriodNs, LongestPeriodNs);
        var highNs = Math.Clamp((long)Math.Round(pwm.Duty * periodNs), 1, periodNs - 1);
        return new PwmWave(originNs, periodNs, highNs);
    }

    public bool IsHigh(long atNs) => PhaseNs(atNs) < HighNs;

    /// <summary>How long it is high from one moment up to another.</summary>
    public long HighNsBetween(long fromNs, long toNs) => HighNsSinceOrigin(toNs) - HighNsSinceOrigin(fromNs);

    /// <summary>The first edge after a moment.</summary>
    public long NextEdgeNs(long afterNs)
    {
        if (!IsDimmed)
        {
            return VirtualTime.Never;
        }

        return PeriodStartNs(afterNs) + (IsHigh(afterNs) ? HighNs : PeriodNs);
    }

    /// <summary>The first rising edge after a moment.</summary>
    public long NextRiseNs(long afterNs) => IsDimmed ? PeriodStartNs(afterNs) + PeriodNs : VirtualTime.Never;

    /// <summary>The last edge at or before a moment.</summary>
    public long LastEdgeNs(long atNs)
    {
        if (!IsDimmed)
        {
            return long.MinValue;
        }

        return PeriodStartNs(atNs) + (IsHigh(atNs) ? 0 : HighNs);
    }

    /// <summary>When the time that it has spent high since a moment adds up to a total.</summary>
    public long WhenHighTimeReaches(long fromNs, long totalHighNs)
    {
        if (HighNs == 0)
        {
            return VirtualTime.Never;
        }

        if (!IsDimmed || totalHighNs == VirtualTime.Never)
        {
            return VirtualTime.After(fromNs, totalHighNs);
        }

        // Count from the start of this period, and find the pulse that holds the total's last nanosecond. Looking for the last
        // one makes a total of whole pulses end at a falling edge, and not at the next rising one.
        var alreadyHighNs = Math.Min(PhaseNs(fromNs), HighNs);
        var (wholePulses, intoPulseNs) = Math.DivRem(alreadyHighNs + totalHighNs - 1, HighNs);
        var wouldOverflow = wholePulses > VirtualTime.Never / 2 / PeriodNs;
        if (wouldOverflow)
        {
            return VirtualTime.Never;
        }

        return VirtualTime.After(PeriodStartNs(fromNs), (wholePulses * PeriodNs) + intoPulseNs + 1);
    }

    /// <summary>When it will have stayed at a level for long enough without a break, and be there still.</summary>
    /// <param name="remainingNs">The time still needed, if it is at that level already.</param>
    /// <param name="wholeNs">The time needed from a fresh start.</param>
    public long WhenLevelHasLasted(bool high, long fromNs, long remainingNs, long wholeNs)
    {
        var isAtLevel = IsHigh(fromNs) == high;
        var edgeNs = NextEdgeNs(fromNs);
        if (isAtLevel && VirtualTime.After(fromNs, remainingNs) < edgeNs)
        {
            return fromNs + remainingNs;
        }

        // All later periods are alike: if the next stay at the level is too short, so is every one.
        var levelLastsNs = high ? HighNs : PeriodNs - HighNs;
        if (!IsDimmed || wholeNs >= levelLastsNs)
        {
            return VirtualTime.Never;
        }

        var levelBeginsNs = isAtLevel ? NextEdgeNs(edgeNs) : edgeNs;
        return levelBeginsNs + wholeNs;
    }

    private long PhaseNs(long atNs)
    {
        var phaseNs = (atNs - OriginNs) % PeriodNs;
        return phaseNs < 0 ? phaseNs + PeriodNs : phaseNs;
    }

    private long PeriodStartNs(long atNs) => atNs - PhaseNs(atNs);

    /// <summary>whole periods x high time + min(phase, high time).</summary>
    private long HighNsSinceOrigin(long atNs)
    {
        var phaseNs = PhaseNs(atNs);
        var wholePeriods = (atNs - OriginNs - phaseNs) / PeriodNs;
        return (wholePeriods * HighNs) + Math.Min(phaseNs, HighNs);
    }
}
