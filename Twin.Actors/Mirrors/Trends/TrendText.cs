using Twin.Actors.Chips;

namespace Twin.Actors.Mirrors.Trends;

/// <summary>A trend's parts in words, for the terminal and the dashboard.</summary>
internal static class TrendText
{
    public static string DescribeString(this Trend trend) => trend.Channel is { } channel ? $"String {channel}" : "All strings";

    public static string FormatRate(double voltsPerDay) =>
        $"{(voltsPerDay > 0 ? "+" : "")}{Engineering.Format(voltsPerDay, Dimension.Volts, 3)}";

    public static string DescribeReach(this Trend trend) => trend.Reaches is { } reach
        ? $"{reach.Protection.Title()}, {reach.Earliest:yyyy-MM-dd} to {reach.Latest:yyyy-MM-dd}"
        : "No protection";
}
