using System.Text.Json;
using System.Text.RegularExpressions;

namespace Twin.Host.Formats.Mappings.Decoders;

/// <summary>
/// Reads JSON by JMESPath expressions. A list at the top, or where <c>batch</c> says, holds a sample in each item.
/// </summary>
internal sealed class JsonDecoder(TelemetryMapping mapping) : IMessageDecoder
{
    private readonly ImmutableArray<(SignalMapping Signal, JsonQuery Query)> signals =
        [.. mapping.Signals.Select(signal => (signal, new JsonQuery(signal.Source)))];

    private readonly JsonQuery? timeQuery = Compile(mapping.Time.From);
    private readonly JsonQuery? unitQuery = Compile(mapping.UnitId);
    private readonly JsonQuery? batchQuery = Compile(mapping.Batch);

    public ImmutableArray<string> Filters => [mapping.Topic.Filter];

    public void Decode(ReceivedMessage message, DecodedMessage decoded) =>
        JsonPayload.Read(message.Payload, root => ReadRoot(root, decoded));

    private static JsonQuery? Compile(ValueSource? source) => source is null ? null : new JsonQuery(source);

    /// <summary>A filter such as <c>sensors[?id=='vin'].value</c> gives a list even when it finds one value, or none.</summary>
    private static JsonElement? EvaluateSingle(JsonQuery query, QueriedJson json)
    {
        var found = query.Evaluate(json);
        if (found is not { ValueKind: JsonValueKind.Array } list || list.GetArrayLength() > 1)
        {
            return found;
        }

        return list.GetArrayLength() == 1 ? list[0] : null;
    }

    private static string? FindText(JsonQuery query, QueriedJson json)
    {
        try
        {
            return JsonPayload.ToText(EvaluateSingle(query, json));
        }
        catch (InputException)
        {
            // The caller says that it is missing.
            return null;
        }
    }

    private void ReadRoot(JsonElement root, DecodedMessage decoded)
    {
        var whole = new QueriedJson(root);
        var samples = batchQuery?.Evaluate(whole) ?? root;
        if (samples.ValueKind != JsonValueKind.Array)
        {
            ReadSample(new QueriedJson(samples), decoded, batchUnit: null);
            return;
        }

        DecodedMessage.CheckBatchSize(samples.GetArrayLength());

        // The unit may be named once, beside the list.
        var batchUnit = batchQuery is not null && unitQuery is not null ? FindText(unitQuery, whole) : null;
        foreach (var item in samples.EnumerateArray())
        {
            ReadSample(new QueriedJson(item), decoded, batchUnit);
        }
    }

    private void ReadSample(QueriedJson json, DecodedMessage decoded, string? batchUnit)
    {
        var unit = unitQuery is null ? decoded.TopicUnit : FindText(unitQuery, json) ?? batchUnit;
        if (unit is null)
        {
            decoded.PassOver(unit: null, "a sample", $"it names no unit at {Spelling.Quote(unitQuery?.Text ?? "")}");
            return;
        }

        var sample = decoded.AddSample(unit);
        if (timeQuery is not null)
        {
            sample.SetTime(FindText(timeQuery, json));
        }

        foreach (var (signal, query) in signals)
        {
            try
            {
                if (EvaluateSingle(query, json) is { } found)
                {
                    sample.Add(signal, JsonPayload.ToRawValue(found) ?? throw NotOneValue(query));
                }
            }
            catch (InputException problem)
            {
                decoded.PassOver(unit, signal.Signal, problem.Message);
            }
        }

        if (decoded.Survey is not null)
        {
            NoteUnmapped(json.Element, decoded);
        }
    }

    private static InputException NotOneValue(JsonQuery query) =>
        new($"{Spelling.Quote(query.Text)} gives a list or an object, not one value");

    /// <summary>An expression that is more than a path is taken to use every key that it mentions.</summary>
    private void NoteUnmapped(JsonElement element, DecodedMessage decoded)
    {
        var queries = signals.Select(signal => signal.Query).Concat([timeQuery, unitQuery]).OfType<JsonQuery>().ToList();
        foreach (var (path, _) in PlainPath.ListValues(element))
        {
            var bare = path.Replace("\"", "");
            var lastKey = bare.Split('.')[^1].Split('[')[0];
            bool Uses(JsonQuery query) =>
                query.IsPlain ? query.Text.Replace("\"", "") == bare : Regex.IsMatch(query.Text, $@"\b{Regex.Escape(lastKey)}\b");

            if (!queries.Exists(Uses))
            {
                decoded.NoteUnmapped(path);
            }
        }
    }
}
