namespace Twin.Host.Dashboard.Shell;

/// <summary>A stretch of a chart's x axis, in the units of that axis. Times are milliseconds since 1970.</summary>
public sealed record AxisRange(double From, double To);
