namespace Twin.Host.Mqtt;

/// <summary>How the service itself publishes and subscribes, the same on the embedded broker and on an outside one.</summary>
internal interface IMessageBus
{
    /// <summary>Why nothing can be published at the moment; null when all is well.</summary>
    string? UnavailableReason { get; }

    /// <summary>How often the link to the broker has been lost. Subscribers missed whatever came meanwhile.</summary>
    int LostConnectionCount => 0;

    /// <summary>
    /// Publishes in order at QoS 1, and completes once the broker has them all. While the broker is unreachable, it waits.
    /// </summary>
    Task PublishAsync(IReadOnlyList<BusMessage> messages, CancellationToken cancellation = default);

    /// <summary>
    /// Calls the handler for each message that matches the filter, retained messages first, until the result is disposed.
    /// A topic's messages come in order, but those of different topics may come at the same time. The handler holds up the
    /// sender, so it must be quick.
    /// </summary>
    /// <param name="skipRetained">Leaves out what an outside broker retained earlier, which may be of any age.</param>
    IDisposable Subscribe(string filter, Func<BusMessage, ValueTask> handler, bool skipRetained = false);
}
