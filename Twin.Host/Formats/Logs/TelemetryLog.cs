using System.Text;
using Twin.Actors.Chips;
using Twin.Actors.Mirrors;
using Twin.Host.Formats.Payloads;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Logs;

/// <summary>Reads one unit's telemetry from a file: JSON Lines, a JSON array, or a table.</summary>
internal static class TelemetryLog
{
    public const int MaxSamples = 1_000_000;

    private const int LinesInView = 20;
    private const int KeysInView = 20;

    /// <param name="warn">Hears of what was passed over.</param>
    public static List<TelemetrySample> Read(string path, BoardModel model, Action<string> warn)
    {
        var head = TextLines.Read(path).Select(line => line.Trim()).Where(line => !IsBlank(line)).Take(LinesInView).ToList();
        var foreign = new SortedSet<string>(StringComparer.Ordinal);
        var lines = head switch
        {
            [['[', ..] first, ..] when first[1..].TrimStart() is "" or ['{' or ']', ..] =>
                Document.Load(path).Items().Select(node => FromNode(node, foreign)),
            ["{", ..] => [FromNode(Document.Load(path), foreign)],
            _ when head.Exists(line => PayloadOf(line) is not null) => JsonLines(path, foreign, warn),
            _ => new TelemetryTable(TextTable.Open(path), warn).Lines(),
        };

        var (samples, unit) = (new List<TelemetrySample>(), (string?)null);
        foreach (var line in lines)
        {
            unit ??= line.Unit;
            var problem = samples.Count == MaxSamples ? $"a log may hold at most {MaxSamples} samples; give its last part"
                : (line.Unit ?? unit) != unit ? $"this sample is of {Spelling.Quote(line.Unit ?? "")}, and those before it of "
                    + $"{Spelling.Quote(unit ?? "")}; give one unit's log"
                : TelemetryRules.Check(model, line.Sample)?.ToString();
            samples.Add(problem is null ? line.Sample : throw line.Error(problem));
        }

        if (foreign.Count > 0)
        {
            warn($"{path}: these keys are no part of a sample, and are passed over: "
                + string.Join(", ", foreign.Take(KeysInView).Select(Spelling.Quote)));
        }

        return samples.Count > 0 ? samples : throw new InputException($"{path}: the log holds no sample");
    }

    private static bool IsBlank(string line) => line is "" or ['#', ..] or ['/', '/', ..];

    /// <summary>The line's JSON, which follows its topic where <c>mosquitto_sub -v</c> wrote it.</summary>
    private static string? PayloadOf(string line) =>
        line is ['{', ..] ? line
        : line.StartsWith(Topics.Root, StringComparison.Ordinal) && line.IndexOf(' ') is > 0 and var gap ? line[gap..]
        : null;

    /// <param name="foreign">Gathers the keys that are passed over.</param>
    private static LogLine FromNode(DocumentNode node, SortedSet<string> foreign)
    {
        var map = node.AnyMap();
        var added = TelemetryReader.ForeignKeys(map).ToHashSet();
        foreign.UnionWith(added);
        var own = map with { Entries = map.Entries.RemoveAll(entry => added.Contains(entry.Key)) };
        return new(TelemetryReader.Read(own), map["unit"]?.Text(), node.Error);
    }

    private static IEnumerable<LogLine> JsonLines(string path, SortedSet<string> foreign, Action<string> warn)
    {
        var (number, read) = (0, 0);
        InputException? cutShort = null;
        foreach (var text in TextLines.Read(path).Select(line => line.Trim()))
        {
            var place = $"{path}:{++number}";
            if (IsBlank(text))
            {
                continue;
            }

            if (cutShort is not null)
            {
                throw cutShort;
            }

            LogLine line;
            try
            {
                line = FromNode(Document.FromJson(Encoding.UTF8.GetBytes(PayloadOf(text) ?? text)), foreign);
            }
            catch (InputException problem)
            {
                // A logger that is still writing, or that lost power, leaves half a line at the very end.
                cutShort = new InputException($"{place}: {problem.Message.Replace(" at line 1:", ":")}", problem);
                if (read > 0 && problem.InnerException is System.Text.Json.JsonException && PayloadOf(text) is not null)
                {
                    continue;
                }

                throw cutShort;
            }

            read++;
            var unit = text is ['{', ..] ? line.Unit : text.Split('/').ElementAtOrDefault(3);
            yield return new LogLine(line.Sample, unit, cause => new InputException($"{place}: {cause}"));
        }

        if (cutShort is not null)
        {
            warn($"{path}: its last line is cut short, and is passed over");
        }
    }
}

/// <param name="Unit">Whose sample it says that it is.</param>
/// <param name="Error">Makes an error that names its place.</param>
internal sealed record LogLine(TelemetrySample Sample, string? Unit, Func<string, InputException> Error);
