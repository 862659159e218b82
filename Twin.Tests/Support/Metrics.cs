namespace Twin.Tests.Support;

internal static class Metrics
{
    /// <summary>The sum of the series on <c>/metrics</c> that have this name and hold <paramref name="label"/>.</summary>
    public static async Task<double> MetricAsync(this TestService twin, string name, string label = "") =>
        (await twin.Http.GetStringAsync("/metrics")).Split('\n')
            .Where(line => line.Split('{', ' ')[0] == name && line.Contains(label, StringComparison.Ordinal))
            .Sum(line => double.Parse(line[(Math.Max(line.LastIndexOf('}'), name.Length - 1) + 2)..].Split(' ')[0]));
}
