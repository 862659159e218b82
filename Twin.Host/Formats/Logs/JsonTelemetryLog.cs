using System.Text;
using System.Text.Json;
using Twin.Host.Formats.Payloads;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Logs;

/// <summary>Reads the samples of a log in JSON. Keys that a logger added are skipped, with one warning at the end.</summary>
internal sealed class JsonTelemetryLog(string path, Action<string> warn)
{
    private const int MaxKeysListed = 20;

    /// <summary>Where the id is in <c>backlight/v1/units/{unit}/telemetry</c>.</summary>
    private const int UnitLevelInTopic = 3;

    private readonly SortedSet<string> skippedKeys = new(StringComparer.Ordinal);

    public static bool IsBlankOrComment(string line) => line is "" or ['#', ..] or ['/', '/', ..];

    /// <summary>
    /// A line's JSON; null if it has none. It is the whole line, or follows the topic where <c>mosquitto_sub -v</c> wrote it:
    /// <c>backlight/v1/units/sign-1/telemetry {"time":1,"vout":23.4}</c>.
    /// </summary>
    public static string? FindPayload(string line)
    {
        if (line.StartsWith('{'))
        {
            return line;
        }

        var topicLength = line.IndexOf(' ');
        var startsWithTopic = line.StartsWith(Topics.Root, StringComparison.Ordinal) && topicLength > 0;
        return startsWithTopic ? line[topicLength..] : null;
    }

    /// <summary>Reads a file that is one array of samples.</summary>
    public IEnumerable<LoggedSample> ReadArray()
    {
        foreach (var item in Document.Load(path).AsList())
        {
            yield return ReadSample(item);
        }

        WarnOfSkippedKeys();
    }

    /// <summary>Reads a file that is one sample.</summary>
    public IEnumerable<LoggedSample> ReadObject()
    {
        yield return ReadSample(Document.Load(path));
        WarnOfSkippedKeys();
    }

    /// <summary>Reads JSON Lines: a sample on each line.</summary>
    public IEnumerable<LoggedSample> ReadLines()
    {
        // A logger that is still writing, or that lost power, leaves half a line at the very end. So the error of a line that
        // may be cut short is held back, and thrown only if another line follows.
        InputException? heldError = null;
        var hasSamples = false;
        foreach (var (index, text) in TextLines.Read(path).Select(line => line.Trim()).Index())
        {
            if (IsBlankOrComment(text))
            {
                continue;
            }

            if (heldError is not null)
            {
                throw heldError;
            }

            var place = $"{path}:{index + 1}";
            LoggedSample sample;
            try
            {
                sample = ReadLine(text, place);
            }
            catch (InputException problem)
            {
                // Each line is parsed alone, so the parser's "line 1" says nothing.
                var error = new InputException($"{place}: {problem.Message.Replace(" at line 1:", ":")}", problem);
                var mayBeCutShort = hasSamples && problem.InnerException is JsonException && FindPayload(text) is not null;
                if (!mayBeCutShort)
                {
                    throw error;
                }

                heldError = error;
                continue;
            }

            hasSamples = true;
            yield return sample;
        }

        if (heldError is not null)
        {
            warn($"{path}: its last line is cut short, and is passed over");
        }

        WarnOfSkippedKeys();
    }

    private LoggedSample ReadLine(string text, string place)
    {
        var json = FindPayload(text) ?? text;
        var logged = ReadSample(Document.FromJson(Encoding.UTF8.GetBytes(json)));
        var unit = text.StartsWith('{') ? logged.Unit : text.Split('/').ElementAtOrDefault(UnitLevelInTopic);
        return new LoggedSample(logged.Sample, unit, cause => new InputException($"{place}: {cause}"));
    }

    private LoggedSample ReadSample(DocumentNode node)
    {
        var map = node.AsMapping();
        var foreignKeys = TelemetryReader.FindForeignKeys(map).ToHashSet();
        skippedKeys.UnionWith(foreignKeys);
        var sample = map with { Entries = map.Entries.RemoveAll(entry => foreignKeys.Contains(entry.Key)) };
        return new LoggedSample(TelemetryReader.Read(sample), map["unit"]?.ReadText(), node.Error);
    }

    private void WarnOfSkippedKeys()
    {
        if (skippedKeys.Count > 0)
        {
            var keys = string.Join(", ", skippedKeys.Take(MaxKeysListed).Select(Spelling.Quote));
            warn($"{path}: these keys are no part of a sample, and are passed over: {keys}");
        }
    }
}
