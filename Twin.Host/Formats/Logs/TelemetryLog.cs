using Twin.Actors.Chips;
using Twin.Actors.Mirrors;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Logs;

/// <summary>One sample of a log.</summary>
/// <param name="Unit">The id of the unit that the log gives for it, if any.</param>
/// <param name="Error">Makes an error that names its place in the file.</param>
internal sealed record LoggedSample(TelemetrySample Sample, string? Unit, Func<string, InputException> Error);

/// <summary>Reads one unit's telemetry from a file: JSON Lines, a JSON array, or a table.</summary>
internal static class TelemetryLog
{
    public const int MaxSamples = 1_000_000;

    private const int LinesJudgedForFormat = 20;

    /// <param name="warn">Is called with a message about each kind of thing that is skipped.</param>
    public static List<TelemetrySample> Read(string path, BoardModel model, Action<string> warn)
    {
        var samples = new List<TelemetrySample>();
        string? unit = null;
        foreach (var logged in ReadAnyFormat(path, warn))
        {
            if (samples.Count == MaxSamples)
            {
                throw logged.Error($"a log may hold at most {MaxSamples} samples; give its last part");
            }

            if (unit is not null && logged.Unit is not null && logged.Unit != unit)
            {
                throw logged.Error(
                    $"this sample is of {Spelling.Quote(logged.Unit)}, and those before it of {Spelling.Quote(unit)}; "
                    + "give one unit's log");
            }

            if (TelemetryRules.Check(model, logged.Sample) is { } refusal)
            {
                throw logged.Error(refusal.ToString());
            }

            unit ??= logged.Unit;
            samples.Add(logged.Sample);
        }

        if (samples.Count == 0)
        {
            throw new InputException($"{path}: the log holds no sample");
        }

        return samples;
    }

    /// <summary>Tells the format by the first lines, whatever the file is called.</summary>
    private static IEnumerable<LoggedSample> ReadAnyFormat(string path, Action<string> warn)
    {
        var firstLines = TextLines.Read(path)
            .Select(line => line.Trim())
            .Where(line => !JsonTelemetryLog.IsBlankOrComment(line))
            .Take(LinesJudgedForFormat)
            .ToList();
        var firstLine = firstLines.FirstOrDefault("");
        var hasBatchOnEachLine = firstLines.Count > 1 && JsonTelemetryLog.IsBatch(firstLine);
        if (StartsJsonArray(firstLine) && !hasBatchOnEachLine)
        {
            return new JsonTelemetryLog(path, warn).ReadArray();
        }

        // One sample, indented over several lines.
        if (firstLine is "{")
        {
            return new JsonTelemetryLog(path, warn).ReadObject();
        }

        if (firstLines.Exists(line => JsonTelemetryLog.FindPayload(line) is not null))
        {
            return new JsonTelemetryLog(path, warn).ReadLines();
        }

        return new TelemetryTable(TextTable.OpenMeasurements(path), warn).ReadSamples();
    }

    /// <summary>A table may begin with a bracket too, in a title such as <c>[Data]</c>.</summary>
    private static bool StartsJsonArray(string line)
    {
        if (!line.StartsWith('['))
        {
            return false;
        }

        var rest = line[1..].TrimStart();
        return rest is "" or ['{' or ']', ..];
    }
}
