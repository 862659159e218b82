namespace Twin.Actors.Circuit;

/// <summary>The chip's clock and its PWM input. A stopped clock has 0 mHz.</summary>
/// <param name="SweepHertz">How often spread spectrum sweeps the switching frequency down and back.</param>
/// <param name="SweepDepth">How far down it goes; 0 without spread spectrum.</param>
internal sealed record Clock(long Millihertz, PwmWave Pwm, double SweepHertz = 0, double SweepDepth = 0)
{
    /// <summary>A count is kept as ns x mHz, an integer, so that part of a clock is never lost between ticks.</summary>
    public const long PicoclocksPerClock = 1_000_000_000_000;

    public double Hertz => Millihertz / 1000.0;

    public static long Picoclocks(double clocks) => (long)Math.Round(clocks) * PicoclocksPerClock;

    /// <summary>A count, after it has run for a time. It stops at its limit.</summary>
    public static long Count(long picoclocks, long forNs, long millihertz, long limit) =>
        (long)Int128.Min(picoclocks + ((Int128)forNs * millihertz), limit);

    /// <summary>How long a count takes.</summary>
    public long NsFor(long picoclocks) => Millihertz == 0 ? VirtualTime.Never : (picoclocks + Millihertz - 1) / Millihertz;
}
