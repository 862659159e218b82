using System.Text;
using System.Text.Json;
using Twin.Host.Formats.Mappings.Decoders;
using Twin.Host.Formats.Payloads;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Mappings.Logs;

/// <summary>One message of a log.</summary>
/// <param name="Place">The file and the line, for errors.</param>
/// <param name="Topic">Null if the log holds only payloads.</param>
/// <param name="Arrival">Null if the log does not say.</param>
internal sealed record CapturedMessage(string Place, string? Topic, string Payload, DateTime? Arrival)
{
    /// <summary>
    /// Reads a line as <c>mosquitto_sub</c> writes it: the payload alone, after its topic (<c>-v</c>), after a time too
    /// (<c>-F '%I %t %p'</c>), or all in JSON (<c>-F %j</c> or <c>%J</c>).
    /// </summary>
    /// <param name="isMapped">Whether a topic is one that a mapping hears.</param>
    public static CapturedMessage FromLine(string place, string line, Func<string, bool> isMapped)
    {
        if (line.StartsWith("{\"tst\":", StringComparison.Ordinal) && FromEnvelope(place, line) is { } unwrapped)
        {
            return unwrapped;
        }

        DateTime? arrival = null;
        if (line.Split(' ', 2) is [[>= '0' and <= '9', _, _, _, _, _, _, _, _, _, ..] stamp, var rest]
            && SampleTime.Parse(stamp) is { } time)
        {
            arrival = time;
            line = rest.TrimStart();
        }

        if (line is ['{' or '[', ..])
        {
            return new CapturedMessage(place, Topic: null, line, arrival);
        }

        // An Influx line begins with a word too, but it has its tags, or no slash.
        var words = line.Split(' ', 2);
        var isTopic = (words[0].Contains('/') && !words[0].Contains('=')) || (isMapped(words[0]) && !IsInflux(line));
        return isTopic
            ? new CapturedMessage(place, words[0], words.ElementAtOrDefault(1) ?? "", arrival)
            : new CapturedMessage(place, Topic: null, line, arrival);
    }

    public static bool IsInflux(string line) =>
        InfluxParser.Parse(Encoding.UTF8.GetBytes(line)).FirstOrDefault() is { Problem: null };

    /// <summary>Reads a file of JSON values that need not keep to one line each.</summary>
    /// <param name="splitsLists">Each item of a list is a message, so that a long log is not taken for one huge batch.</param>
    public static List<CapturedMessage> ReadJsonFile(string path, bool splitsLists)
    {
        var json = LenientJson.Repair(Encoding.UTF8.GetBytes(TextFile.Read(path, Document.MaxBytes)));
        var options = JsonTree.ReaderOptions;
        options.AllowMultipleValues = true;
        var reader = new Utf8JsonReader(json, options);
        var messages = new List<CapturedMessage>();
        var line = 1;
        var counted = 0;
        try
        {
            while (reader.Read())
            {
                if (splitsLists && reader is { CurrentDepth: 0, TokenType: JsonTokenType.StartArray or JsonTokenType.EndArray })
                {
                    continue;
                }

                var start = (int)reader.TokenStartIndex;
                line += json[counted..start].Count((byte)'\n');
                counted = start;
                reader.Skip();
                var payload = Encoding.UTF8.GetString(json[start..(int)reader.BytesConsumed]);
                messages.Add(new CapturedMessage($"{path}:{line}", Topic: null, payload, Arrival: null));
            }
        }
        catch (JsonException problem)
        {
            throw new InputException($"{path}:{problem.LineNumber + 1}: not valid JSON", problem);
        }

        return messages;
    }

    /// <summary>The lines that are neither blank nor comments.</summary>
    public static IEnumerable<CapturedMessage> ReadLines(string path, Func<string, bool> isMapped) =>
        from line in TextLines.Read(path).Index()
        let text = line.Item.Trim()
        where text is not ("" or ['#', ..] or ['/', '/', ..])
        select FromLine($"{path}:{line.Index + 1}", text, isMapped);

    private static CapturedMessage? FromEnvelope(string place, string line)
    {
        CapturedMessage? message = null;
        try
        {
            JsonPayload.Read(Encoding.UTF8.GetBytes(line), root =>
            {
                if (root.TryGetProperty("topic", out var topic) && root.TryGetProperty("payload", out var payload))
                {
                    // Mosquitto 2.0 writes both a Z and the offset of its local time: 2026-03-09T09:15:00.000000Z+0100.
                    var stamp = (JsonPayload.ToText(root.GetProperty("tst")) ?? "").Replace("Z+", "+").Replace("Z-", "-");
                    var text = JsonPayload.ToText(payload) ?? payload.GetRawText();
                    message = new CapturedMessage(place, JsonPayload.ToText(topic), text, SampleTime.Parse(stamp));
                }
            });
        }
        catch (InputException)
        {
            // It is then read as a payload, whose error names the place.
        }

        return message;
    }
}
