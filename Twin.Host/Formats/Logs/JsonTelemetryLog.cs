using System.Text;
using System.Text.Json;
using Twin.Actors.Mirrors.Intake;
using Twin.Host.Formats.Payloads;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Logs;

/// <summary>Reads the samples of a log in JSON. Extra keys and bad readings are skipped, with warnings at the end.</summary>
internal sealed class JsonTelemetryLog(string path, Action<string> warn)
{
    /// <summary>Where the id is in <c>backlight/v1/units/{unit}/telemetry</c>.</summary>
    private const int UnitLevelInTopic = 3;

    private readonly SampleBuilder builder = new();
    private readonly DropTally drops = new();

    public static bool IsBlankOrComment(string line) => line is "" or ['#', ..] or ['/', '/', ..];

    /// <summary>Whether a line is a whole array of samples, as one message may be.</summary>
    public static bool IsBatch(string line) => line is ['[', .. var items, ']'] && items.Trim() is ['{', .., '}'];

    /// <summary>
    /// A line's JSON; null if it has none. It is the whole line, or follows the topic where <c>mosquitto_sub -v</c> wrote it:
    /// <c>backlight/v1/units/sign-1/telemetry {"time":1,"vout":23.4}</c>.
    /// </summary>
    public static string? FindPayload(string line)
    {
        if (line.StartsWith('{') || line.StartsWith("[{", StringComparison.Ordinal) || IsBatch(line))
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
        foreach (var item in LoadDocument().AsList())
        {
            yield return ReadSample(item);
        }

        WarnOfDrops();
    }

    /// <summary>Reads a file that is one sample.</summary>
    public IEnumerable<LoggedSample> ReadObject()
    {
        yield return ReadSample(LoadDocument());
        WarnOfDrops();
    }

    /// <summary>Reads JSON Lines: a sample, or an array of them, on each line.</summary>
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
            List<LoggedSample> samples;
            try
            {
                samples = ReadLine(text, place);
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
            foreach (var sample in samples)
            {
                yield return sample;
            }
        }

        if (heldError is not null)
        {
            warn($"{path}: its last line is cut short, and is passed over");
        }

        WarnOfDrops();
    }

    private List<LoggedSample> ReadLine(string text, string place)
    {
        var json = FindPayload(text) ?? text;
        var root = Document.FromJson(LenientJson.Repair(Encoding.UTF8.GetBytes(json)));
        var items = root is Sequence batch ? batch.Values : [root];
        var topicUnit = json == text ? null : text.Split('/').ElementAtOrDefault(UnitLevelInTopic);
        InputException CreateError(string cause) => new($"{place}: {cause}");

        return [.. items.Select(ReadSample).Select(item => new LoggedSample(item.Sample, topicUnit ?? item.Unit, CreateError))];
    }

    private LoggedSample ReadSample(DocumentNode node)
    {
        var map = node.AsMapping();
        var written = SampleKeys.FindTime(map) ?? map.Require("time");
        if (SampleKeys.FindProblem(map) is { } problem)
        {
            throw problem;
        }

        var time = SampleKeys.ParseTime(written) ?? throw SampleKeys.CreateTimeError(written);
        SampleKeys.AddReadings(map, builder);
        var sample = builder.EndSample(time, SampleClock.Own);
        foreach (var dropped in builder.Build().Dropped)
        {
            drops.Add(dropped);
        }

        return new LoggedSample(sample, map["unit"]?.ReadText(), node.Error);
    }

    /// <summary>Loads a whole file. Python writes a bare NaN into one, as firmware does into a line.</summary>
    private DocumentNode LoadDocument()
    {
        var utf8 = Encoding.UTF8.GetBytes(TextFile.Read(path, Document.MaxBytes));
        return Document.Parse(Encoding.UTF8.GetString(LenientJson.Repair(utf8)), path);
    }

    private void WarnOfDrops()
    {
        var unknownKeys = drops.Entries.Where(dropped => dropped.Cause == DropCause.UnknownKey).ToList();
        if (unknownKeys.Count > 0)
        {
            var keys = unknownKeys
                .Select(dropped => dropped.Key is { } key ? Spelling.Quote(key) : "and more")
                .Order(StringComparer.Ordinal);
            warn($"{path}: these keys are no part of a sample, and are passed over: {string.Join(", ", keys)}");
        }

        foreach (var (_, key, reason, count) in drops.Entries.Except(unknownKeys))
        {
            var readings = count == 1 ? "1 reading" : $"{count} readings";
            warn($"{path}: passed over {readings} of {key ?? "other signals"}: {reason}");
        }
    }
}
