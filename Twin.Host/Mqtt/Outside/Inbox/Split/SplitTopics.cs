using Twin.Host.Formats.Mappings;

namespace Twin.Host.Mqtt.Outside.Inbox.Split;

/// <summary>The topics that the partitions' sessions read, in place of the fleet's session.</summary>
internal sealed class SplitTopics
{
    private SplitTopics(IEnumerable<string> texts)
    {
        All = [.. texts.Distinct().Order(StringComparer.Ordinal).Select(text => new SplitTopic(text))];
        Text = string.Join('\n', Texts);
    }

    public static SplitTopics None { get; } = new([]);

    public ImmutableArray<SplitTopic> All { get; }

    /// <summary>As it is stored, and as a mark holds it.</summary>
    public string Text { get; }

    public bool IsEmpty => All.IsEmpty;

    public IEnumerable<string> Texts => All.Select(topic => topic.Text);

    public IEnumerable<string> Filters => All.Select(topic => topic.Filter);

    public static SplitTopics Parse(string text) => new(text.Split('\n', StringSplitOptions.RemoveEmptyEntries));

    /// <summary>Every topic that can be split. Devices' topics may overlap, so either all of them are, or none.</summary>
    public static SplitTopics Choose(IEnumerable<MappingRoute> routes)
    {
        List<string> texts = [Topics.Commands(TopicPattern.UnitMark)];
        var routesByIsOwn = routes.ToLookup(route => route.IsOnOwnTopic);
        var wills = routes.Select(route => route.Mapping.Will?.Topic).OfType<TopicPattern>().ToList();
        if (routesByIsOwn[true].All(CanSplit))
        {
            texts.Add(TopicPattern.OwnTopic.Text);
        }

        var devices = routesByIsOwn[false].Select(route => route.Mapping.Topic)
            .Concat(wills.Where(will => will.Text != TopicPattern.OwnTopic.Text))
            .DistinctBy(pattern => pattern.Text)
            .ToList();
        var nameOneUnit = devices.All(one => one.HasUnit && devices.All(other => AgreeOnUnit(one, other)));
        if (nameOneUnit && routesByIsOwn[false].All(CanSplit))
        {
            texts.AddRange(devices.Select(pattern => pattern.Text));
        }

        return new SplitTopics(texts);
    }

    public bool Covers(string topic) => Find(topic) is not null;

    /// <summary>The first whose filter matches.</summary>
    public SplitTopic? Find(string topic)
    {
        foreach (var candidate in All)
        {
            if (RequestRoutes.IsMatch(candidate.Filter, topic))
            {
                return candidate;
            }
        }

        return null;
    }

    /// <summary>A new device's messages keep their order only under one wildcard, and a decoder's state is on one node.</summary>
    private static bool CanSplit(MappingRoute route) =>
        !route.Group.Discovers && !route.Decoder.IsStateful && route.Mapping.UnitId is null;

    /// <summary>Whether no topic can name one unit to one pattern, and another unit to the other.</summary>
    private static bool AgreeOnUnit(TopicPattern one, TopicPattern other)
    {
        static bool IsLiteral(string level) => !level.AsSpan().ContainsAny('+', '#', '{');

        return one.Levels.Zip(other.Levels).Any(pair => pair.First == pair.Second
            ? pair.First.Contains(TopicPattern.UnitMark, StringComparison.Ordinal)
            : IsLiteral(pair.First) && IsLiteral(pair.Second));
    }
}
