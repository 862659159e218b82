namespace Twin.Actors.Mirrors.Trends;

/// <summary>The sums of the day that is under way, from which its <see cref="TrendPeriod"/> is made. It is stored.</summary>
/// <param name="Volts">In the order of <see cref="TrendPeriod.Volts"/>.</param>
/// <param name="Readings">How many readings each of <paramref name="Volts"/> is the sum of.</param>
internal sealed record DaySums(double[] Volts, int[] Readings)
{
    public int Samples { get; set; }

    public double Day { get; set; }

    public double Ambient { get; set; }

    public double Load { get; set; }

    /// <summary>The highest, and not a sum.</summary>
    public double TwinVolts { get; set; }

    public static DaySums CreateEmpty(int channels) => new(new double[channels + 1], new int[channels + 1]);

    public DaySums Copy() => this with { Volts = [.. Volts], Readings = [.. Readings] };

    public void AddReading(int index, double volts)
    {
        Volts[index] += volts;
        Readings[index]++;
    }

    public TrendPeriod ToPeriod() => new(
        TrendPeriod.Round(Day / Samples),
        Days: 1,
        TrendPeriod.Round(Ambient / Samples),
        TrendPeriod.Round(Load / Samples),
        TrendPeriod.Round(TwinVolts),
        [.. Volts.Zip(Readings, (sum, count) => count > 0 ? TrendPeriod.Round(sum / count) : (double?)null)]);
}
