namespace Twin.Tests.Support;

/// <summary>Reads a service's <c>/metrics</c>, whose lines are <c>name{labels} value timestamp</c>.</summary>
internal static class MetricsEndpoint
{
    /// <summary>The sum of the series that have this name and hold <paramref name="label"/>.</summary>
    public static async Task<double> ReadMetricAsync(this TestService twin, string name, string label = "")
    {
        var text = await twin.Http.GetStringAsync("/metrics");
        return text.Split('\n')
            .Where(line => ReadName(line) == name && line.Contains(label, StringComparison.Ordinal))
            .Sum(ReadValue);
    }

    private static string ReadName(string line) => line.Split('{', ' ')[0];

    private static double ReadValue(string line)
    {
        // A label's value may hold a space, and a series may have no labels at all.
        var endOfLabels = Math.Max(line.LastIndexOf('}'), 0);
        var fields = line[endOfLabels..].Split(' ');
        return double.Parse(fields[1]);
    }
}
