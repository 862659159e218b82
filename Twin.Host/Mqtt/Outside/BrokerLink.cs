using MQTTnet;
using MQTTnet.Formatter;

namespace Twin.Host.Mqtt.Outside;

/// <summary>Takes a message from a broker.</summary>
/// <param name="subscriptionIds">The identifiers of the subscriptions that it matched; empty if the broker gives none.</param>
internal delegate ValueTask BrokerMessageHandler(BusMessage message, IReadOnlyList<uint> subscriptionIds);

/// <summary>
/// A link to a broker, with clean sessions, until it is lost; it does not reconnect. It has two connections, one to publish and
/// one to subscribe. On a single connection, the PUBACK for each incoming message would wait behind the outgoing messages, and
/// the incoming would fall ever further behind.
/// </summary>
internal sealed class BrokerLink : IAsyncDisposable
{
    private BrokerLink(BrokerConnection publisher, BrokerConnection subscriber)
    {
        Publisher = publisher;
        Subscriber = subscriber;
        WhenLost = Task.WhenAny(publisher.WhenLost, subscriber.WhenLost);
        SendQuota = new SemaphoreSlim(publisher.Allowances.MaxInFlight);
    }

    public BrokerConnection Publisher { get; }

    public BrokerConnection Subscriber { get; }

    /// <summary>Completes when either connection has ended.</summary>
    public Task WhenLost { get; }

    public bool IsLost => Publisher.WhenLost.IsCompleted || Subscriber.WhenLost.IsCompleted;

    public string LossReason => Publisher.WhenLost.IsCompleted ? Publisher.LossReason : Subscriber.LossReason;

    /// <summary>
    /// One slot for each message that may be in flight (MQTT 5, 4.9). A caller that publishes many takes a slot for each, and
    /// releases it when the publish has ended.
    /// </summary>
    public SemaphoreSlim SendQuota { get; }

    /// <summary>Connects with MQTT 5, or with 3.1.1 to a broker that says that it has nothing newer.</summary>
    /// <exception cref="BrokerException">It could not connect.</exception>
    public static async Task<BrokerLink> OpenAsync(
        BrokerAddress address, string clientId, BrokerMessageHandler onMessage, CancellationToken cancellation)
    {
        var publisher = await OpenPublisherAsync(address, clientId, cancellation);
        try
        {
            var options = MqttClientOptionsFactory.Create(address, $"{clientId}-in", will: null, publisher.Version);
            return new BrokerLink(publisher, await BrokerConnection.OpenAsync(options, PassOnAsync, cancellation));
        }
        catch
        {
            await publisher.DisposeAsync();
            throw;
        }

        Task PassOnAsync(BrokerConnection connection, MqttApplicationMessageReceivedEventArgs received)
        {
            var message = received.ApplicationMessage;
            return onMessage(message.ToBusMessage(), message.SubscriptionIdentifiers ?? []).AsTask();
        }
    }

    public async ValueTask DisposeAsync()
    {
        await Publisher.DisposeAsync();
        await Subscriber.DisposeAsync();
    }

    private static async Task<BrokerConnection> OpenPublisherAsync(
        BrokerAddress address, string clientId, CancellationToken cancellation)
    {
        try
        {
            return await OpenAsAsync(MqttProtocolVersion.V500);
        }
        catch (BrokerException problem) when (problem.WantsOlderVersion)
        {
            return await OpenAsAsync(MqttProtocolVersion.V311);
        }

        Task<BrokerConnection> OpenAsAsync(MqttProtocolVersion version) => BrokerConnection.OpenAsync(
            MqttClientOptionsFactory.Create(address, clientId, will: null, version), onMessage: null, cancellation);
    }
}
