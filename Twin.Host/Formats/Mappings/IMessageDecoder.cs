namespace Twin.Host.Formats.Mappings;

/// <summary>Reads the messages of one mapping. Several threads may call it at once.</summary>
internal interface IMessageDecoder
{
    /// <summary>Every MQTT filter that it must hear.</summary>
    ImmutableArray<string> Filters { get; }

    /// <summary>
    /// Whether a message changes how later ones are read. Every node of a cluster then gives it every message, and it alone
    /// says what a device may publish.
    /// </summary>
    bool IsStateful => false;

    /// <exception cref="InputException">The message cannot be read at all.</exception>
    void Decode(ReceivedMessage message, DecodedMessage decoded);

    /// <summary>What a stateful decoder has to say as time passes with no message.</summary>
    /// <param name="offlineAfter">How long its units may go without a sample.</param>
    /// <param name="isWanted">Picks the units that it may give samples of.</param>
    IEnumerable<DecodedMessage> Tick(DateTime now, TimeSpan offlineAfter, Func<string, bool> isWanted) => [];

    /// <summary>Tells a stateful decoder that the broker was out of reach for a while.</summary>
    void NoteMissedMessages()
    {
    }

    /// <summary>Asked only of a stateful decoder, for a topic that matches one of its filters. It must change no state.</summary>
    bool MayPublish(ReceivedMessage message, DeviceRights device) => false;

    /// <summary>Whether the format needs a device to hear this filter.</summary>
    bool MaySubscribe(string filter, DeviceRights device) => false;
}

/// <summary>A message as a device published it.</summary>
internal readonly record struct ReceivedMessage(string Topic, ReadOnlyMemory<byte> Payload, DateTime Arrival);

/// <summary>A client that has signed in with the <c>device</c> role.</summary>
/// <param name="Owns">Whether a unit is one of its own.</param>
internal sealed record DeviceRights(string Name, Func<string, bool> Owns);
