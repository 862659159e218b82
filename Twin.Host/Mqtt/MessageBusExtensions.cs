namespace Twin.Host.Mqtt;

/// <summary>Publishes a single message on an <see cref="IMessageBus"/>.</summary>
internal static class MessageBusExtensions
{
    public static Task PublishAsync(this IMessageBus bus, BusMessage message, CancellationToken cancellation = default) =>
        bus.PublishAsync([message], cancellation);
}
