namespace Twin.Actors.Circuit;

/// <summary>The PWM input as arithmetic, so that no edge needs a message. Each period begins high.</summary>
internal readonly record struct PwmWave(long OriginNs, long PeriodNs, long HighNs)
{
    public static PwmWave Low { get; } = new(0, 1, 0);

    /// <summary>It has edges: the duty is neither 0 nor 100 %.</summary>
    public bool Dimmed => HighNs > 0 && HighNs < PeriodNs;

    public static PwmWave Of(Pwm pwm, long originNs)
    {
        var periodNs = Math.Clamp(VirtualTime.FromSeconds(1 / pwm.Frequency), 2, 1_000_000 * VirtualTime.Second);
        return pwm.Duty <= 0 ? Low
            : pwm.Duty >= 1 ? new(0, 1, 1)
            : new(originNs, periodNs, Math.Clamp((long)Math.Round(pwm.Duty * periodNs), 1, periodNs - 1));
    }

    public bool IsHigh(long atNs) => Phase(atNs) < HighNs;

    /// <summary>How long it is high from one moment up to another.</summary>
    public long HighBetween(long fromNs, long toNs) => HighBefore(toNs) - HighBefore(fromNs);

    /// <summary>The first edge after a moment.</summary>
    public long NextEdge(long afterNs) =>
        Dimmed ? afterNs - Phase(afterNs) + (IsHigh(afterNs) ? HighNs : PeriodNs) : VirtualTime.Never;

    public long NextRise(long afterNs) => Dimmed ? afterNs - Phase(afterNs) + PeriodNs : VirtualTime.Never;

    /// <summary>The last edge at or before a moment.</summary>
    public long LastEdge(long atNs) => Dimmed ? atNs - Phase(atNs) + (IsHigh(atNs) ? 0 : HighNs) : long.MinValue;

    /// <summary>When it will have been high for a total time.</summary>
    public long AfterHighFor(long fromNs, long highNs)
    {
        if (!Dimmed || highNs == VirtualTime.Never)
        {
            return HighNs == 0 ? VirtualTime.Never : VirtualTime.After(fromNs, highNs);
        }

        var (periods, rest) = Math.DivRem(Math.Min(Phase(fromNs), HighNs) + highNs - 1, HighNs);
        return periods > VirtualTime.Never / 2 / PeriodNs
            ? VirtualTime.Never
            : VirtualTime.After(fromNs - Phase(fromNs), (periods * PeriodNs) + rest + 1);
    }

    /// <summary>When it will have stayed at a level without a break, and be there still.</summary>
    /// <param name="restNs">What the present spell still needs, if it is at that level now.</param>
    /// <param name="wholeNs">What a later spell needs.</param>
    public long AfterUnbroken(bool high, long fromNs, long restNs, long wholeNs)
    {
        var edgeNs = NextEdge(fromNs);
        if (IsHigh(fromNs) == high && VirtualTime.After(fromNs, restNs) < edgeNs)
        {
            return fromNs + restNs;
        }

        return Dimmed && wholeNs < (high ? HighNs : PeriodNs - HighNs)
            ? (IsHigh(fromNs) == high ? NextEdge(edgeNs) : edgeNs) + wholeNs
            : VirtualTime.Never;
    }

    private long Phase(long atNs)
    {
        var phase = (atNs - OriginNs) % PeriodNs;
        return phase < 0 ? phase + PeriodNs : phase;
    }

    private long HighBefore(long atNs) => ((atNs - OriginNs - Phase(atNs)) / PeriodNs * HighNs) + Math.Min(Phase(atNs), HighNs);
}
