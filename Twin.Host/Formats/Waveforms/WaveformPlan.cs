using Twin.Actors.Circuit;
using Twin.Actors.Studies.Scenarios;
using Twin.Host.Parsing;

namespace Twin.Host.Formats.Waveforms;

/// <summary>The forms of a waveform file, named as their extensions are.</summary>
internal enum WaveformFormat
{
    Csv,
    Vcd,
    Html,
}

/// <summary>Where a run's waveforms go, and how closely they are sampled.</summary>
internal sealed record WaveformPlan(string Path, WaveformFormat Format, long SampleIntervalNs)
{
    public const long MaxSamples = 10_000_000;

    private const long DefaultIntervalNs = 100 * VirtualTime.Microsecond;
    private const long MaxSamplesByDefault = 1_000_000;

    /// <summary>Checks <c>--waveform</c> and <c>--sample</c> against a run, and makes the file's folder.</summary>
    /// <param name="intervalNs">Null takes a default that suits the run and the format.</param>
    public static WaveformPlan Create(string path, long? intervalNs, Scenario scenario)
    {
        var format = DetectFormat(path);
        var runNs = scenario.EndNs - scenario.Begin.AtNs;
        var sampleCount = runNs / intervalNs;
        if (sampleCount > MaxSamples)
        {
            var finest = ScenarioTime.Format(VirtualTime.ToSeconds(FinestIntervalNs(runNs, MaxSamples)));
            throw new InputException(
                $"--sample: that is {sampleCount} samples of this run, and the limit is {MaxSamples}; use {finest} or more");
        }

        OutputFile.Prepare(path, "--waveform");
        return new WaveformPlan(path, format, intervalNs ?? ChooseIntervalNs(format, runNs));
    }

    private static WaveformFormat DetectFormat(string path)
    {
        var extension = System.IO.Path.GetExtension(path).TrimStart('.');
        if (Spelling.AreSame(extension, "htm"))
        {
            return WaveformFormat.Html;
        }

        if (!WireName.TryParse<WaveformFormat>(extension, out var format))
        {
            throw new InputException($"--waveform: the name {Spelling.Quote(path)} must end in .csv, .vcd or .html");
        }

        return format;
    }

    /// <summary>
    /// For an HTML chart, the finest interval at which it keeps every sample. Otherwise 100 µs, or coarser for a long run.
    /// </summary>
    private static long ChooseIntervalNs(WaveformFormat format, long runNs)
    {
        if (format == WaveformFormat.Html)
        {
            return Math.Max(VirtualTime.Microsecond, FinestIntervalNs(runNs, ChartTrace.MaxPoints));
        }

        return Math.Max(DefaultIntervalNs, FinestIntervalNs(runNs, MaxSamplesByDefault));
    }

    /// <summary>The shortest round interval that gives at most <paramref name="maxSamples"/> samples.</summary>
    private static long FinestIntervalNs(long runNs, long maxSamples) =>
        (long)Math.Round(RoundNumber.AtLeast(Math.Max(1, runNs / (double)maxSamples)));
}
