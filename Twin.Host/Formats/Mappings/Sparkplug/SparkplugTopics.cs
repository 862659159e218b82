namespace Twin.Host.Formats.Mappings.Sparkplug;

/// <summary>What a mapping's topic, such as <c>spBv1.0/plant/+/+/{unit}</c>, says of which nodes and devices are units.</summary>
internal sealed class SparkplugTopics
{
    private const int GroupLevel = 1;
    private const int VerbLevel = 2;
    private const int EdgeLevel = 3;
    private const int DeviceLevel = 4;

    private readonly TelemetryMapping mapping;
    private readonly TopicPattern nodes;

    /// <summary>The verb as the mapping has it, which stands for all of them.</summary>
    private readonly string writtenVerb;

    /// <exception cref="InputException">The topic is not one of Sparkplug's.</exception>
    public SparkplugTopics(TelemetryMapping mapping)
    {
        this.mapping = mapping;
        var levels = mapping.Topic.Filter.Split('/');
        var isSparkplug = levels is [SparkplugTopic.Namespace, _, _, _] or [SparkplugTopic.Namespace, _, _, _, _]
            && levels[EdgeLevel] != "#"
            && (mapping.Topic.Levels[VerbLevel] == "+" || SparkplugTopic.ParseVerb(levels[VerbLevel]) is not null);
        if (!isSparkplug)
        {
            throw mapping.TopicPlace.Error(
                "a Sparkplug B topic is spBv1.0/GROUP/+/NODE/{unit} for a device, or spBv1.0/GROUP/+/{unit} for an edge node");
        }

        writtenVerb = levels[VerbLevel];
        var namesDevice = levels.Length > DeviceLevel;
        if (writtenVerb[0] == (namesDevice ? 'N' : 'D'))
        {
            throw mapping.TopicPlace.Error($"no {writtenVerb} has a topic of {levels.Length} levels; write + in its place");
        }

        // All messages of a node share one count, so those of its other devices must be heard too.
        var nodeFilter = $"{SparkplugTopic.Namespace}/{levels[GroupLevel]}/+/{levels[EdgeLevel]}";
        Filters = [nodeFilter, $"{nodeFilter}/+"];
        nodes = TopicPattern.FromFilter($"{nodeFilter}/#");
    }

    public ImmutableArray<string> Filters { get; }

    /// <summary>The unit that a node's or a device's own metrics are of; null if they are of none.</summary>
    public string? FindUnit(SparkplugTopic topic)
    {
        var unit = mapping.Topic.Match(topic.WithVerb(writtenVerb)) is { } match ? match.Unit ?? mapping.SoleUnit : null;
        return unit is not null && UnitId.IsValid(unit) ? unit : null;
    }

    /// <summary>The unit that a node stands for with all its devices, where the topic names one before the device.</summary>
    public string? FindUnitOfNode(SparkplugTopic topic)
    {
        var levels = mapping.Topic.Levels;
        var device = levels.Length > DeviceLevel ? levels[DeviceLevel] : "";
        return device.Contains(TopicPattern.UnitMark) ? null : FindUnit(topic with { Device = device });
    }

    /// <summary>The one node whose commands a filter such as <c>spBv1.0/plant/NCMD/gw-1/#</c> asks for, if any.</summary>
    public SparkplugTopic? FindCommandedNode(string filter)
    {
        if (filter.Split('/') is not [SparkplugTopic.Namespace, var group, "NCMD" or "DCMD", var edge, .. { Length: <= 1 }])
        {
            return null;
        }

        var isOneNode = group is not ("+" or "#") && edge is not ("+" or "#");
        return isOneNode && nodes.Match(filter) is not null ? new SparkplugTopic(group, SparkplugVerb.NData, edge, "") : null;
    }
}
