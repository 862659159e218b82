namespace Twin.Host.Mqtt;

/// <summary>How the service itself publishes and subscribes, the same on the embedded broker and on an outside one.</summary>
internal interface IMessageBus
{
    /// <summary>Why nothing can be published at the moment; null when all is well.</summary>
    string? UnavailableReason { get; }

    /// <summary>How often the requests have been interrupted. Whatever came at QoS 0 meanwhile was missed.</summary>
    int LostConnectionCount { get; }

    /// <summary>Whether this node is the one that gets the fleet's requests just now.</summary>
    bool TakesRequests { get; }

    /// <summary>
    /// Publishes in order at QoS 1, and completes once the broker has them all. While the broker is unreachable, it waits.
    /// </summary>
    Task PublishAsync(IReadOnlyList<BusMessage> messages, CancellationToken cancellation = default);

    /// <summary>
    /// Calls the handler for each message that matches the filter, retained messages first, until the result is disposed.
    /// A topic's messages come in order, but those of different topics may come at the same time. The handler holds up the
    /// sender, so it must be quick.
    /// </summary>
    IDisposable Subscribe(string filter, Func<BusMessage, ValueTask> handler);

    /// <summary>
    /// Subscribes to commands or samples, which one node takes for the whole fleet. Call it as the service starts. An outside
    /// broker keeps them while no node does, and what it retained earlier is left out. The handler must return quickly. Its task
    /// ends when the request is done and answered, and until then a crash makes the request come again.
    /// </summary>
    IDisposable SubscribeToRequests(string filter, Func<BusMessage, Task> handler);
}
