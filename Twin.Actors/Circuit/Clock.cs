namespace Twin.Actors.Circuit;

/// <summary>The chip's clock and its PWM input. A stopped clock has 0 mHz.</summary>
/// <param name="SweepHertz">How often spread spectrum sweeps the switching frequency down and back.</param>
/// <param name="SweepDepth">How far down the sweep goes, as a share of fosc; 0 without spread spectrum.</param>
internal sealed record Clock(long Millihertz, PwmWave Pwm, double SweepHertz = 0, double SweepDepth = 0)
{
    /// <summary>
    /// Counters hold picoclocks: 1 ns x 1 mHz = 1e-12 clocks. That is an integer, so no part of a clock is lost between ticks.
    /// </summary>
    public const long PicoclocksPerClock = 1_000_000_000_000;

    /// <summary>Set where the counters run at a rate of their own: see <see cref="Chips.OscillatorLimits"/>.</summary>
    public long? OwnCountingMillihertz { get; init; }

    /// <summary>While pulses come edge by edge: the waveform that they seem to follow. <see cref="Pwm"/> is the level.</summary>
    public PwmWave? ExpectedPwm { get; init; }

    /// <summary>PWM comes in pulses, by frequency and duty or edge by edge.</summary>
    public bool IsPulsing => Pwm.IsDimmed || ExpectedPwm is not null;

    /// <summary>The rate at which the protections count.</summary>
    public long CountingMillihertz => OwnCountingMillihertz ?? Millihertz;

    public double Hertz => Millihertz / 1000.0;

    public static long ToPicoclocks(double clocks) => (long)Math.Round(clocks) * PicoclocksPerClock;

    /// <summary>Runs a counter for a time: count + t x f, stopping at its limit.</summary>
    public static long AdvanceCount(long picoclocks, long forNs, long millihertz, long limitPicoclocks)
    {
        var count = picoclocks + ((Int128)forNs * millihertz);
        return (long)Int128.Min(count, limitPicoclocks);
    }

    /// <summary>How long a count takes: t = count / f, rounded up to a whole nanosecond.</summary>
    public long NsToCount(long picoclocks)
    {
        if (Millihertz == 0)
        {
            return VirtualTime.Never;
        }

        return (picoclocks + CountingMillihertz - 1) / CountingMillihertz;
    }
}
