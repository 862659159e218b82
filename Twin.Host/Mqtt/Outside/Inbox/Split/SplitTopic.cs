using Twin.Host.Formats.Mappings;

namespace Twin.Host.Mqtt.Outside.Inbox.Split;

/// <summary>A topic with <c>{unit}</c> in it, to which each partition's session subscribes for its own units.</summary>
internal sealed class SplitTopic
{
    private readonly TopicPattern pattern;

    public SplitTopic(string text)
    {
        pattern = TopicPattern.FromFilter(text);
        OwnIdentifier = RequestRoutes.ComputeIdentifier(Filter);
        SharedIdentifier = RequestRoutes.ComputeIdentifier($"$share/{Filter}");
    }

    public string Text => pattern.Text;

    /// <summary>The filter that covers every unit.</summary>
    public string Filter => pattern.Filter;

    /// <summary>The Subscription Identifier of a unit's own copy. The fleet's session uses it for the filter too.</summary>
    public uint OwnIdentifier { get; }

    /// <summary>The Subscription Identifier of the shared subscription's copy.</summary>
    public uint SharedIdentifier { get; }

    /// <summary>The broker gives each message to one of the sessions that have this filter (MQTT 5, 4.8.2).</summary>
    public string ToSharedFilter(string fleet) => $"$share/twin-{fleet}/{Filter}";

    public string ToUnitFilter(string unit) => TopicPattern.FromFilter(Text.Replace(TopicPattern.UnitMark, unit)).Filter;

    public string? FindUnit(string topic) => pattern.Match(topic)?.Unit;
}
