namespace Twin.Host.Formats.Mappings.Sparkplug;

/// <summary>The limits and the waits of Sparkplug B. All are assumed, and docs/sparkplug.md lists them.</summary>
internal static class SparkplugLimits
{
    /// <summary>In one message, with the members of its templates.</summary>
    public const int MaxMetrics = 10_000;

    public const int MaxNameLength = 512;
    public const int MaxTemplateDepth = 8;
    public const int MaxInflatedBytes = 1024 * 1024;

    /// <summary>The most that one mapping remembers: each edge node, device and metric of a birth counts as one.</summary>
    public const int MaxRemembered = 2_000_000;

    /// <summary>An edge node or a device takes about as much memory as this many metrics.</summary>
    public const int WeightOfSession = 10;

    /// <summary>The least time between two requests that one edge node be born again.</summary>
    public static TimeSpan RebirthInterval { get; } = TimeSpan.FromSeconds(5);

    /// <summary>How long an edge node is remembered when it is silent and has no living unit.</summary>
    public static TimeSpan ForgetAfter { get; } = TimeSpan.FromMinutes(10);
}
