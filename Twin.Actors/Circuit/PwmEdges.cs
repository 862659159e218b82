namespace Twin.Actors.Circuit;

/// <summary>
/// The PWM pin while it is driven edge by edge. The chip sees only the level. What depends on the whole waveform, such as
/// brightness and the LEDs' warming, uses the frequency and duty that are measured here, as a frequency counter would.
/// </summary>
/// <param name="Measured">The waveform as far as the edges so far tell it.</param>
internal sealed record PwmEdges(bool IsHigh, Pwm Measured)
{
    /// <summary>Assumed: two periods at 100 Hz, the slowest PWM that the datasheets recommend.</summary>
    private const long LongestIrregularNs = 20 * VirtualTime.Millisecond;

    /// <summary>Assumed: two periods are alike if they differ by no more than this share.</summary>
    private const double JitterShare = 0.1;

    /// <summary>When the last pulse began; null before the first.</summary>
    public long? RoseNs { get; init; }

    /// <summary>The length of the last whole pulse; 0 before the first.</summary>
    public long PulseNs { get; init; }

    /// <summary>The time between the last two rising edges; 0 before the second.</summary>
    public long PeriodNs { get; init; }

    /// <summary>The last two periods were alike, so the edges have a frequency.</summary>
    public bool IsRegular { get; init; }

    /// <summary>With no further edge by then, the level counts as held. Null once it does.</summary>
    public long? HeldFromNs { get; init; }

    /// <summary>More edges are expected, so a low level is only the gap between two pulses.</summary>
    public bool IsPulsing => HeldFromNs is not null;

    /// <summary>A level that lasts longer than this is no part of a dimming waveform.</summary>
    private long LongestLevelNs => IsRegular ? 2 * PeriodNs : LongestIrregularNs;

    /// <summary>The pin after it is driven to a level.</summary>
    /// <param name="before">Null if it has had a frequency and a duty until now.</param>
    public static PwmEdges Drive(PwmEdges? before, Pwm waveform, bool high, long nowNs)
    {
        var edges = before ?? new PwmEdges(!high, waveform).Hold();
        if (edges.IsHigh == high)
        {
            return edges;
        }

        return high ? edges.Rise(nowNs) : edges.Fall(nowNs);
    }

    /// <summary>The edges have stopped: the duty is 100 % or 0.</summary>
    public PwmEdges Hold() => this with { Measured = Measured with { Duty = IsHigh ? 1 : 0 }, HeldFromNs = null };

    /// <summary>A rising edge ends a period: frequency = 1 / period, and duty = pulse / period.</summary>
    private PwmEdges Rise(long nowNs)
    {
        var periodNs = nowNs - (RoseNs ?? nowNs);
        var isRegular = periodNs > 0 && Math.Abs(periodNs - PeriodNs) <= JitterShare * periodNs;
        var isWaveform = PulseNs > 0 && (isRegular || (IsPulsing && periodNs > 0));
        var risen = this with
        {
            IsHigh = true,
            Measured = isWaveform
                ? new Pwm((double)VirtualTime.Second / periodNs, (double)PulseNs / periodNs)
                : Measured with { Duty = 1 },
            RoseNs = nowNs,
            PeriodNs = periodNs,
            IsRegular = isRegular,
        };
        return risen.AwaitEdge(nowNs);
    }

    /// <summary>A falling edge ends a pulse. Until the next rise, the period is taken to be what it was.</summary>
    private PwmEdges Fall(long nowNs)
    {
        var pulseNs = nowNs - (RoseNs ?? nowNs);
        var fallen = this with { IsHigh = false, PulseNs = pulseNs };
        if (!IsPulsing || pulseNs == 0)
        {
            return fallen.Hold();
        }

        var duty = Math.Min(1, pulseNs / Math.Round(VirtualTime.Second / Measured.Frequency));
        return (fallen with { Measured = Measured with { Duty = duty } }).AwaitEdge(nowNs);
    }

    private PwmEdges AwaitEdge(long nowNs) => this with { HeldFromNs = VirtualTime.After(nowNs, LongestLevelNs) };
}
