namespace Twin.Host.Formats.Mappings.Sparkplug;

/// <summary>The edge nodes that one mapping has heard, within <see cref="SparkplugLimits.MaxRemembered"/>.</summary>
internal sealed class SessionTable(MappedMetrics mapped)
{
    private readonly Dictionary<string, EdgeNodeSession> nodes = [];
    private int size;

    public IEnumerable<EdgeNodeSession> Nodes => nodes.Values;

    public EdgeNodeSession? Find(SparkplugTopic topic) => nodes.GetValueOrDefault(topic.NodeKey);

    public EdgeNodeSession GetOrAddNode(SparkplugTopic topic)
    {
        if (Find(topic) is not { } node)
        {
            Reserve(SparkplugLimits.WeightOfSession);
            node = new EdgeNodeSession(topic);
            nodes.Add(node.Key, node);
        }

        return node;
    }

    public MetricSource GetOrAddSource(EdgeNodeSession node, string device, string unit)
    {
        if (!node.Sources.TryGetValue(device, out var source))
        {
            Reserve(SparkplugLimits.WeightOfSession);
            source = new MetricSource(unit, mapped);
            node.Sources.Add(device, source);
        }

        return source;
    }

    /// <summary>Reads a birth's declarations, to take the place of those that the source has.</summary>
    public BirthCertificate Certify(MetricSource source, SparkplugPayload payload)
    {
        var birth = new BirthCertificate(payload, mapped);
        Reserve(birth.Size - (source.Birth?.Size ?? 0));
        return birth;
    }

    /// <summary>Forgets the nodes that are silent and have no living unit, and counts afresh what is left.</summary>
    public void Sweep(DateTime now)
    {
        size = 0;
        foreach (var node in nodes.Values)
        {
            if (now - node.HeardAt > SparkplugLimits.ForgetAfter && node.Sources.Values.All(source => source.Birth is null))
            {
                nodes.Remove(node.Key);
                continue;
            }

            size += SparkplugLimits.WeightOfSession;
            size += node.Sources.Values.Sum(source => SparkplugLimits.WeightOfSession + (source.Birth?.Size ?? 0));
        }
    }

    private void Reserve(int count)
    {
        if (count > 0 && size + count > SparkplugLimits.MaxRemembered)
        {
            throw new InputException("this mapping remembers as many edge nodes, devices and aliases as it may");
        }

        size += count;
    }
}
