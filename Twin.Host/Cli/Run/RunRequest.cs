using Twin.Actors.Chips;

namespace Twin.Host.Cli.Run;

/// <summary>The parsed command line of <c>twin run</c>.</summary>
/// <param name="Paths">Scenario files, folders or patterns, as they were typed.</param>
internal sealed record RunRequest(string[] Paths, OutputFormat Format)
{
    public const ulong DefaultSeed = 1;

    /// <summary>Null keeps each scenario's own choice.</summary>
    public Limit? Corner { get; init; }

    /// <summary>How many units run each scenario.</summary>
    public int Samples { get; init; }

    /// <summary>The seed from which the chip's constants are drawn. Null without <c>--samples</c> and <c>--seed</c>.</summary>
    public ulong? Seed { get; init; }

    public string? WaveformPath { get; init; }

    /// <summary>The time between the samples of the waveform; null for the default.</summary>
    public long? WaveformIntervalNs { get; init; }

    public string? JUnitPath { get; init; }

    public bool ShowsMessages { get; init; }

    public bool IsQuiet { get; init; }

    public bool IsSweep => Samples > 1;
}
