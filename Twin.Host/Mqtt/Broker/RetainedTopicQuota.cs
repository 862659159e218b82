namespace Twin.Host.Mqtt.Broker;

/// <summary>
/// Bounds the topics that clients make the embedded broker retain, such as Home Assistant's status. MQTTnet sets no bound.
/// </summary>
internal sealed class RetainedTopicQuota
{
    public const int MaxTopics = 1000;

    /// <summary>The topics that clients have retained. Locked, because clients publish concurrently.</summary>
    private readonly HashSet<string> topics = [];

    /// <summary>Counts a client's retained message against the quota.</summary>
    /// <returns>False when the message must lose its retain flag.</returns>
    public bool TryAdmit(BusMessage message)
    {
        lock (topics)
        {
            // An empty payload clears a retained topic (MQTT 5, 3.3.1.3). A client may clear only what a client retained.
            if (message.Payload.IsEmpty)
            {
                return topics.Remove(message.Topic);
            }

            if (TopicPermissions.IsServiceTopic(message.Topic))
            {
                return false;
            }

            if (topics.Contains(message.Topic))
            {
                return true;
            }

            if (topics.Count >= MaxTopics)
            {
                return false;
            }

            topics.Add(message.Topic);
            return true;
        }
    }
}
