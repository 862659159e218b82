namespace Twin.Host.Formats.Mappings;

/// <summary>One mapping of one group, with the decoder that reads its messages.</summary>
internal sealed class MappingRoute(DeviceGroup group, TelemetryMapping mapping, IMessageDecoder decoder)
{
    private readonly ImmutableArray<TopicPattern> filters = [.. decoder.Filters.Select(TopicPattern.FromFilter)];

    public DeviceGroup Group => group;

    public TelemetryMapping Mapping => mapping;

    public IMessageDecoder Decoder => decoder;

    /// <summary>Whether it reads the topic on which units send the service's own payload.</summary>
    public bool IsOnOwnTopic { get; } = mapping.Topic.Text == TopicPattern.OwnTopic.Text;

    /// <summary>Whether the decoder is to have a message on this topic.</summary>
    /// <param name="unit">The unit that the message is of, if that is known without its payload.</param>
    public bool Hears(string topic, out string? unit)
    {
        unit = null;
        if (!IsInScope(topic))
        {
            return false;
        }

        if (decoder.IsStateful)
        {
            return filters.Any(filter => filter.Match(topic) is not null);
        }

        var match = mapping.Topic.Match(topic);
        unit = match?.Unit ?? mapping.SoleUnit;
        return match is not null;
    }

    /// <summary>The unit whose will would come on this topic; null if it is no will's topic.</summary>
    public string? FindWillUnit(string topic)
    {
        if (mapping.Will is not { } will || !IsInScope(topic) || will.Topic.Match(topic) is not { } match)
        {
            return null;
        }

        return match.Unit ?? will.SoleUnit;
    }

    /// <exception cref="InputException">The message cannot be read at all.</exception>
    public DecodedMessage Decode(ReceivedMessage message, string? topicUnit, MessageSurvey? survey = null)
    {
        if (message.Payload.Length > MappingLimits.MaxPayloadBytes)
        {
            throw new InputException($"the message is larger than the limit of {MappingLimits.MaxPayloadBytes / 1024} KiB");
        }

        var decoded = new DecodedMessage(mapping, message) { TopicUnit = topicUnit, Survey = survey };
        decoder.Decode(message, decoded);
        return decoded;
    }

    /// <summary>A wide pattern such as <c>{unit}/#</c> must not take the service's own messages for a device's.</summary>
    private bool IsInScope(string topic) =>
        !topic.StartsWith(Topics.Root, StringComparison.Ordinal) || (IsOnOwnTopic && mapping.Topic.Match(topic) is not null);
}
