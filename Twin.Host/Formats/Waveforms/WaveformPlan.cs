using Twin.Actors.Circuit;
using Twin.Actors.Studies.Scenarios;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Formats.Waveforms;

internal enum WaveformFormat
{
    Csv,
    Vcd,
    Html,
}

/// <summary>Where a run's waveforms go, and how closely they are sampled.</summary>
internal sealed record WaveformPlan(string Path, WaveformFormat Format, long EveryNs)
{
    public const long MaxSamples = 10_000_000;

    private const long DefaultEveryNs = 100 * VirtualTime.Microsecond;
    private const long MaxDefaultSamples = 1_000_000;

    /// <param name="everyNs">With null: 100 us, or coarser for a long run; for a page, what it can show without loss.</param>
    public static WaveformPlan For(string path, long? everyNs, Scenario scenario)
    {
        var extension = System.IO.Path.GetExtension(path).TrimStart('.');
        if (!WireName.TryParse<WaveformFormat>(Spelling.Same(extension, "htm") ? "html" : extension, out var format))
        {
            throw new InputException($"--waveform: the name {Spelling.Quote(path)} must end in .csv, .vcd or .html");
        }

        var spanNs = scenario.EndNs - scenario.Begin.AtNs;
        if (spanNs / everyNs is > MaxSamples and var count)
        {
            throw new InputException(
                $"--sample: that is {count} samples of this run, and the limit is {MaxSamples}; "
                + $"use {ScenarioTime.Text(VirtualTime.ToSeconds(Finest(spanNs, MaxSamples)))} or more");
        }

        OutputFile.Prepare(path, "--waveform");
        return new(path, format, everyNs ?? (format == WaveformFormat.Html
            ? Math.Max(VirtualTime.Microsecond, Finest(spanNs, Trace.MaxPoints))
            : Math.Max(DefaultEveryNs, Finest(spanNs, MaxDefaultSamples))));
    }

    private static long Finest(long spanNs, long samples) =>
        (long)Math.Round(RoundNumber.AtLeast(Math.Max(1, spanNs / (double)samples)));
}

internal static class RoundNumber
{
    /// <summary>The first of 1, 2, 5, 10, 20 and so on, in any decade, that reaches a positive value.</summary>
    public static double AtLeast(double value)
    {
        var decade = Math.Pow(10, Math.Floor(Math.Log10(value)));
        return decade * ((value / decade) switch { <= 1 + 1e-9 => 1, <= 2 + 1e-9 => 2, <= 5 + 1e-9 => 5, _ => 10 });
    }
}
