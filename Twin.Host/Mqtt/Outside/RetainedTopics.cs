namespace Twin.Host.Mqtt.Outside;

/// <summary>
/// The last message of each retained topic, for a broker that comes back without them. The caller makes one call at a time.
/// </summary>
internal sealed class RetainedTopics
{
    private readonly Dictionary<string, SentMessage> entries = [];

    /// <summary>Call it as a message is sent, in the order of the sending.</summary>
    public void RecordSent(BusMessage message)
    {
        if (!message.Retain)
        {
            return;
        }

        if (message.Payload.IsEmpty)
        {
            entries.Remove(message.Topic);
        }
        else
        {
            entries[message.Topic] = new SentMessage(message, WasTaken: false);
        }
    }

    public void RecordTaken(BusMessage message)
    {
        if (IsLatest(message))
        {
            entries[message.Topic] = new SentMessage(message, WasTaken: true);
        }
    }

    /// <summary>Forgets the topics that will not be restored from here.</summary>
    public void Keep(Func<string, bool> isWanted)
    {
        foreach (var topic in entries.Keys.Where(topic => !isWanted(topic)).ToList())
        {
            entries.Remove(topic);
        }
    }

    public bool IsLatest(BusMessage message) => ReferenceEquals(entries.GetValueOrDefault(message.Topic).Message, message);

    /// <summary>Any other is still being sent, or was refused and must not be repeated.</summary>
    public List<BusMessage> ListTaken() => [.. entries.Values.Where(entry => entry.WasTaken).Select(entry => entry.Message)];

    private readonly record struct SentMessage(BusMessage Message, bool WasTaken);
}
