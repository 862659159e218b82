using Twin.Actors.Mirrors.Intake;

namespace Twin.Host.Formats.Mappings;

/// <summary>The limits of mappings and of the messages that they read. docs/devices.md lists them.</summary>
internal static class MappingLimits
{
    public const int MaxPayloadBytes = 128 * 1024;

    /// <summary>The most samples in one message, of all its units together.</summary>
    public const int MaxBatch = TelemetryReport.MaxSamples;

    /// <summary>How deeply a JSON payload may nest.</summary>
    public const int MaxDepth = 32;

    public const int MaxMappingsInGroup = 32;
    public const int MaxTopicLength = 256;
    public const int MaxExpressionLength = 256;

    /// <summary>An expression's result may be at most about this many times the size of the message.</summary>
    public const int MaxExpressionGrowth = 64;
}
