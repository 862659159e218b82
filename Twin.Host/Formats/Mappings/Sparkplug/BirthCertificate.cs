namespace Twin.Host.Formats.Mappings.Sparkplug;

/// <summary>A metric with its full name and its type, which a data message may leave to the birth.</summary>
internal sealed record NamedMetric(string Name, MetricType Type, SparkplugMetric Metric)
{
    /// <summary>The metric itself, or for a template its members, named <c>Template/Member</c>.</summary>
    public static IEnumerable<NamedMetric> Flatten(string name, SparkplugMetric metric)
    {
        if (metric.Members is not { } members)
        {
            return [new NamedMetric(name, metric.Type, metric)];
        }

        foreach (var member in members)
        {
            member.Time ??= metric.Time;
            member.IsHistorical |= metric.IsHistorical;
        }

        return members.Where(member => member.Name is not null).SelectMany(member => Flatten($"{name}/{member.Name}", member));
    }
}

/// <summary>What a birth declared: every alias, and the types of the metrics that are read.</summary>
internal sealed class BirthCertificate
{
    /// <summary>The name is null for a metric that is of no interest.</summary>
    private readonly Dictionary<ulong, string?> nameByAlias = [];
    private readonly Dictionary<string, MetricType> typeByName = [];

    public BirthCertificate(SparkplugPayload birth, MappedMetrics mapped)
    {
        foreach (var metric in birth.Metrics)
        {
            if (metric.Name is null)
            {
                continue;
            }

            if (metric.Alias is { } alias)
            {
                nameByAlias[alias] = mapped.FindNameOfInterest(metric.Name);
            }

            foreach (var named in NamedMetric.Flatten(metric.Name, metric).Where(named => mapped.IsRead(named.Name)))
            {
                typeByName[named.Name] = named.Type;
            }
        }
    }

    /// <summary>How many things it remembers.</summary>
    public int Size => nameByAlias.Count + typeByName.Count;

    public bool HasAlias(ulong alias) => nameByAlias.ContainsKey(alias);

    /// <returns>Null for a metric that is of no interest.</returns>
    public string? FindName(ulong alias) => nameByAlias.GetValueOrDefault(alias);

    /// <returns>Null for a metric that the birth did not have.</returns>
    public MetricType? FindType(string name) => typeByName.TryGetValue(name, out var type) ? type : null;
}
