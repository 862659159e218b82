namespace Twin.Host.Benchmark;

/// <summary>The median, 99th percentile and maximum of some values, each to two decimals.</summary>
internal sealed record Percentiles(int Count, double P50, double P99, double Max)
{
    /// <returns>Null when there are no values.</returns>
    public static Percentiles? Compute(IEnumerable<double> values)
    {
        var sorted = values.Order().ToList();
        if (sorted.Count == 0)
        {
            return null;
        }

        return new Percentiles(sorted.Count, FindPercentile(sorted, 50), FindPercentile(sorted, 99), FindPercentile(sorted, 100));
    }

    /// <summary>By the nearest-rank method: rank = ceiling(count x percent / 100), counted from 1.</summary>
    private static double FindPercentile(List<double> sorted, int percent)
    {
        var rank = (int)Math.Ceiling((long)sorted.Count * percent / 100.0);
        return Math.Round(sorted[rank - 1], 2);
    }
}
