namespace Twin.Host.Formats.Mappings;

/// <summary>What a client with the <c>device</c> role may do on the mapped topics.</summary>
internal sealed class MappedTopicRights(MessageRouter router)
{
    public bool IsMapped(string topic) =>
        router.Routes.Any(route => route.Hears(topic, out _) || route.FindWillUnit(topic) is not null);

    /// <summary>
    /// Whether a message is on a mapped topic, and speaks of at least one unit and of none but the device's own. Where mappings
    /// overlap, that must hold for them all.
    /// </summary>
    public bool MayPublish(string topic, ReadOnlyMemory<byte> payload, DeviceRights device)
    {
        // Whose a message is does not depend on when it came.
        var message = new ReceivedMessage(topic, payload, DateTime.UnixEpoch);
        var verdicts = router.Routes.SelectMany(route => Judge(route, message, device)).ToList();
        return verdicts.Count > 0 && !verdicts.Contains(false);
    }

    public bool MaySubscribe(string filter, DeviceRights device) =>
        router.Routes.Any(route => route.Decoder.MaySubscribe(filter, device));

    /// <summary>Gives a yes or a no for each thing that the route would take from the message.</summary>
    private static IEnumerable<bool> Judge(MappingRoute route, ReceivedMessage message, DeviceRights device)
    {
        if (route.FindWillUnit(message.Topic) is { } willUnit)
        {
            yield return device.Owns(willUnit);
        }

        if (!route.Hears(message.Topic, out var topicUnit))
        {
            yield break;
        }

        if (route.Decoder.IsStateful)
        {
            yield return route.Decoder.MayPublish(message, device);
            yield break;
        }

        foreach (var unit in topicUnit is null ? ListUnitsInPayload(route, message) : [topicUnit])
        {
            yield return device.Owns(unit);
        }
    }

    private static IEnumerable<string> ListUnitsInPayload(MappingRoute route, ReceivedMessage message)
    {
        try
        {
            return route.Decode(message, topicUnit: null).Units;
        }
        catch (InputException)
        {
            // A message that cannot be read is nobody's.
            return [];
        }
    }
}
