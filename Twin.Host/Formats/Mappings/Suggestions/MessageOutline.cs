using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Unicode;
using Twin.Actors.Chips;
using Twin.Host.Formats.Mappings.Decoders;
using Twin.Host.Formats.Mappings.Sparkplug;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Mappings.Suggestions;

/// <summary>One named value of a message.</summary>
/// <param name="From">What a mapping's <c>from</c> would be.</param>
/// <param name="Text">The value as it is written.</param>
/// <param name="OwnUnit">The unit that the message gives for it.</param>
internal sealed record OutlineValue(string From, string Text, UnitSymbol? OwnUnit = null)
{
    /// <summary>The format's reader does not apply <see cref="OwnUnit"/>, so a mapping must name it.</summary>
    public bool IsUnitOnlyHint { get; init; }

    /// <summary>Null when the value is no finite number.</summary>
    public double? Number =>
        double.TryParse(Text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && double.IsFinite(number)
            ? number
            : null;
}

/// <summary>What can be seen of a message that has no mapping: its format, and the values in it.</summary>
internal sealed record MessageOutline(PayloadFormat Format, ImmutableArray<OutlineValue> Values)
{
    /// <summary>The name of a bare value whose topic is not known.</summary>
    public const string UnnamedValue = "value";

    private const int MaxValues = 200;
    private const int MaxBareValueLength = 64;

    private static readonly string[] BatchKeys = ["metrics", "samples", "batch", "records"];

    /// <summary>
    /// The values that may name the unit: JSON's keys, Influx's tags or SenML's base name.
    /// </summary>
    public ImmutableArray<OutlineValue> Names { get; init; } = [];

    /// <summary>The key under which a JSON message holds its samples.</summary>
    public string? Batch { get; init; }

    /// <exception cref="InputException">The payload is in no format that can be told by its looks.</exception>
    public static MessageOutline Read(byte[] payload, string? topic)
    {
        if (payload.Length > MappingLimits.MaxPayloadBytes)
        {
            throw new InputException($"the message is larger than the limit of {MappingLimits.MaxPayloadBytes / 1024} KiB");
        }

        var bytes = Document.SkipByteOrderMark(payload).Trim(" \t\r\n\0"u8);
        var text = Encoding.UTF8.GetString(bytes);
        if (!Utf8.IsValid(bytes) || text.Any(letter => char.IsControl(letter) && !char.IsWhiteSpace(letter)))
        {
            return ReadSparkplug(payload);
        }

        if (text is ['{' or '[', ..])
        {
            MessageOutline? outline = null;
            JsonPayload.Read(payload, root => outline = IsSenml(root) ? ReadSenml(root) : ReadJson(root));
            return outline ?? throw new InputException("the message holds no value");
        }

        var lines = InfluxParser.Parse(payload).Take(MappingLimits.MaxBatch).Where(line => line.Problem is null).ToList();
        if (lines.Count > 0)
        {
            return ReadInflux(lines);
        }

        if (text is "" || text.Length > MaxBareValueLength || text.Contains('\n'))
        {
            throw new InputException("the message is not JSON, Influx line protocol, SenML or one bare value");
        }

        var name = topic is null ? UnnamedValue : topic.Split('/')[TopicGuess.FindSignalLevel(topic)];
        return new MessageOutline(PayloadFormat.Value, [new OutlineValue(name, text.Trim('"'))]);
    }

    private static ImmutableArray<OutlineValue> KeepUsable(IEnumerable<OutlineValue> values) =>
    [
        .. values.Where(value => value.From.Length is > 0 and <= MappingLimits.MaxExpressionLength)
            .Where(value => value.From == value.From.Trim())
            .DistinctBy(value => value.From)
            .Take(MaxValues),
    ];

    private static string ToText(RawValue value) =>
        value.Text ?? value.Number?.ToString(CultureInfo.InvariantCulture) ?? value.Flag?.ToString().ToLowerInvariant() ?? "null";

    /// <summary>A data message may give only aliases, so it takes a birth to see every metric.</summary>
    private static MessageOutline ReadSparkplug(byte[] payload)
    {
        var values =
            from metric in SparkplugReader.Read(payload).Metrics
            where metric.Name is not (null or "bdSeq") && !metric.Name.Contains(" Control/", StringComparison.Ordinal)
            from named in NamedMetric.Flatten(metric.Name ?? "", metric)
            let value = MetricValues.ReadScalar(named.Metric, named.Type)
            where value is not null
            select new OutlineValue(named.Name, ToText(value.Value), UnitSymbol.Find(named.Metric.Unit ?? ""))
            {
                IsUnitOnlyHint = true,
            };
        var usable = KeepUsable(values);
        if (usable.IsEmpty)
        {
            throw new InputException("this Sparkplug B message names no metric; give a DBIRTH, or an edge node's NBIRTH");
        }

        return new MessageOutline(PayloadFormat.SparkplugB, usable);
    }

    private static bool IsSenml(JsonElement root)
    {
        static bool Has(JsonElement item, params string[] labels) =>
            item.ValueKind == JsonValueKind.Object && labels.Any(label => item.TryGetProperty(label, out _));

        return root.ValueKind == JsonValueKind.Array
            && root.EnumerateArray().Any(item => Has(item, "n", "bn"))
            && root.EnumerateArray().Any(item => Has(item, "v", "vb", "vs"));
    }

    private static MessageOutline ReadSenml(JsonElement root)
    {
        var records = SenmlPack.Resolve(root);
        var values = records.Where(record => record.Value is not null).Select(record => new OutlineValue(
            SenmlDecoder.GetName(record), ToText(record.Value ?? RawValue.Null), FindSenmlUnit(record.Unit)));
        var names = records.Take(1)
            .Select(record => new OutlineValue(SenmlDecoder.BaseNameLabel, SenmlDecoder.GetUnitId(record)));
        return new MessageOutline(PayloadFormat.Senml, KeepUsable(values)) { Names = [.. names] };
    }

    /// <summary>A unit such as lux is taken as one that no signal has, so that its record is not proposed for one.</summary>
    private static UnitSymbol? FindSenmlUnit(string? symbol) =>
        symbol is null or "count" ? null : SenmlDecoder.FindUnit(symbol) ?? new UnitSymbol(symbol, Dimension.Number);

    private static MessageOutline ReadInflux(List<InfluxLine> lines)
    {
        var fields = lines.SelectMany(line => line.Fields).Select(field => new OutlineValue(field.Key, ToText(field.Value)));
        var tags = lines[0].Tags.Select(tag => new OutlineValue(tag.Key, tag.Value));
        return new MessageOutline(PayloadFormat.Influx, KeepUsable(fields)) { Names = KeepUsable(tags) };
    }

    private static MessageOutline ReadJson(JsonElement root)
    {
        bool HoldsSamples(string key) =>
            root.ValueKind == JsonValueKind.Object
            && root.TryGetProperty(key, out var list)
            && list.ValueKind == JsonValueKind.Array
            && list.EnumerateArray().All(item => item.ValueKind == JsonValueKind.Object);

        var batch = Array.Find(BatchKeys, HoldsSamples);
        var samples = batch is null ? root : root.GetProperty(batch);
        IEnumerable<JsonElement> items = samples.ValueKind == JsonValueKind.Array ? samples.EnumerateArray() : [samples];
        var values = items.SelectMany(item => PlainPath.ListValues(item))
            .Select(found => new OutlineValue(found.Path, JsonPayload.ToText(found.Value) ?? found.Value.GetRawText()));
        var usable = KeepUsable(values);

        // Only what every sample of a batch has can name its unit.
        bool IsInEveryItem(OutlineValue value) =>
            PlainPath.TryParse(value.From) is { } path && items.All(item => path.Follow(item) is not null);

        return new MessageOutline(PayloadFormat.Json, usable) { Batch = batch, Names = [.. usable.Where(IsInEveryItem)] };
    }
}
