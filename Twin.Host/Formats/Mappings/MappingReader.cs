using Twin.Actors.Chips;

namespace Twin.Host.Formats.Mappings;

/// <summary>Reads a group's <c>telemetry</c>: one mapping, or a list of them.</summary>
/// <param name="soleUnit">The unit of a topic that names none; null if the group may have several.</param>
internal sealed class MappingReader(BoardModel model, string? soleUnit)
{
    private const string DefaultOfflinePayload = "offline";

    /// <summary>The mappings may be for a table, whose column names need not be valid in any format of message.</summary>
    public bool MayBeForTable { get; init; }

    public ImmutableArray<TelemetryMapping> Read(DocumentNode node)
    {
        var items = node is Sequence list ? list.Values : [node];
        if (items.Length is 0 or > MappingLimits.MaxMappingsInGroup)
        {
            throw node.Error($"give 1 to {MappingLimits.MaxMappingsInGroup} mappings");
        }

        return [.. items.Select(ReadMapping)];
    }

    /// <summary>Reads an expression, or the name of a field, a tag or a column.</summary>
    public static ValueSource ReadSource(DocumentNode node)
    {
        var text = node.ReadText(MappingLimits.MaxExpressionLength).Trim();
        if (text is "")
        {
            throw node.Error("a value is needed");
        }

        return new ValueSource(text, node.Place);
    }

    private TelemetryMapping ReadMapping(DocumentNode node)
    {
        var map = node.AsMappingWithKeys("topic", "format", "time", "unit_id", "batch", "signals", "will");
        var format = map["format"]?.ReadEnum<PayloadFormat>() ?? PayloadFormat.Json;
        var topicNode = map["topic"];
        var topic = topicNode is null ? TopicPattern.OwnTopic : TopicPattern.Read(topicNode);
        var signals = SignalMappingReader.Read(map.Require("signals"), model);
        var unitId = map["unit_id"] is { } unitIdNode ? ReadSource(unitIdNode) : null;
        var mapping = new TelemetryMapping(map.Place, topic, format, signals)
        {
            TopicPlace = (topicNode ?? map).Place,
            Time = TimeMappingReader.Read(map["time"], format),
            UnitId = topic.HasUnit ? null : unitId,
            Batch = map["batch"] is { } batch ? ReadSource(batch) : null,
            SoleUnit = topic.HasUnit || unitId is not null ? null : soleUnit,
            Will = map["will"] is { } will ? ReadWill(will) : null,
        };
        CheckFitsFormat(mapping, unitId);
        if (!MayBeForTable)
        {
            // A decoder compiles its expressions, so making one finds their mistakes now.
            _ = MessageDecoders.Create(mapping);
        }

        return mapping;
    }

    private static void CheckFitsFormat(TelemetryMapping mapping, ValueSource? unitId)
    {
        var format = mapping.Format;
        if (unitId is not null && format is PayloadFormat.Value or PayloadFormat.SparkplugB)
        {
            throw unitId.Place.Error($"with the format {format.Wire()}, only the topic's {TopicPattern.UnitMark} names the unit");
        }

        if (!mapping.Topic.HasUnit && unitId is null && mapping.SoleUnit is null)
        {
            throw mapping.TopicPlace.Error(
                $"nothing says which unit a message is of; put {TopicPattern.UnitMark} into the topic, or give unit_id");
        }

        if (mapping.Topic.HasSignal && format != PayloadFormat.Value)
        {
            throw mapping.TopicPlace.Error($"{TopicPattern.SignalMark} is for one value to a topic; add 'format: value'");
        }

        if (mapping.Batch is { } batch && format != PayloadFormat.Json)
        {
            throw batch.Place.Error("this is only for the format json");
        }
    }

    private WillMapping ReadWill(DocumentNode node)
    {
        var map = node.AsMappingWithKeys("topic", "offline");
        var topicNode = map.Require("topic");
        var topic = TopicPattern.Read(topicNode);
        if (topic.HasSignal || (!topic.HasUnit && soleUnit is null))
        {
            throw topicNode.Error($"a will's topic needs {TopicPattern.UnitMark}, and takes no {TopicPattern.SignalMark}");
        }

        var offline = map["offline"]?.ReadText(WillMapping.MaxLength).Trim() ?? DefaultOfflinePayload;
        return new WillMapping(topic, offline, soleUnit);
    }
}
