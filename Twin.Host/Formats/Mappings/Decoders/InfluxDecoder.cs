namespace Twin.Host.Formats.Mappings.Decoders;

/// <summary>Reads Influx line protocol, as Telegraf sends it. Each line is a sample, with its own time if it has one.</summary>
internal sealed class InfluxDecoder(TelemetryMapping mapping) : IMessageDecoder
{
    /// <summary>Where several measurements have a field of one name, a source may be <c>measurement.field</c>.</summary>
    private readonly bool hasQualifiedNames = mapping.Signals.Any(signal => signal.From.Contains('.'));

    public ImmutableArray<string> Filters => [mapping.Topic.Filter];

    public void Decode(ReceivedMessage message, DecodedMessage decoded)
    {
        var lines = InfluxParser.Parse(message.Payload.Span).Take(MappingLimits.MaxBatch + 1).ToList();
        DecodedMessage.CheckBatchSize(lines.Count);
        if (lines.TrueForAll(line => line.Problem is not null && FindTaggedUnit(line) is null))
        {
            throw new InputException($"not Influx line protocol: {lines.FirstOrDefault()?.Problem ?? "it has no line"}");
        }

        foreach (var line in lines)
        {
            var unit = decoded.TopicUnit ?? FindTaggedUnit(line);
            if (line.Problem is not null)
            {
                decoded.PassOver(unit, "a line", $"line {line.Number} is not line protocol: {line.Problem}");
            }
            else if (unit is null)
            {
                decoded.PassOver(unit, "a line", $"it has no tag {Spelling.Quote(mapping.UnitId?.Text ?? "")} to name its unit");
            }
            else
            {
                ReadFields(line, decoded.AddSample(unit), decoded);
            }
        }
    }

    private string? FindTaggedUnit(InfluxLine line) => mapping.UnitId is { } tag ? line.FindTag(tag.Text) : null;

    private void ReadFields(InfluxLine line, MappedSample sample, DecodedMessage decoded)
    {
        if (line.Timestamp is not null)
        {
            sample.SetTime(line.Timestamp);
        }

        foreach (var (key, value) in line.Fields)
        {
            var name = hasQualifiedNames && !mapping.SignalsBySource.Contains(key) ? $"{line.Measurement}.{key}" : key;
            if (!mapping.SignalsBySource.Contains(name))
            {
                decoded.NoteUnmapped(key);
            }

            foreach (var signal in mapping.SignalsBySource[name])
            {
                sample.Add(signal, value);
            }
        }
    }
}
