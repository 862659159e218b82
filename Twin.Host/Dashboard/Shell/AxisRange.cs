namespace Twin.Host.Dashboard.Shell;

/// <summary>A stretch of a chart's x axis, in the units of that axis.</summary>
public sealed record AxisRange(double From, double To);
