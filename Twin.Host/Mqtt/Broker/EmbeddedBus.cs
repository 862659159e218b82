using MQTTnet.Adapter;
using MQTTnet.Diagnostics.Logger;
using MQTTnet.Server;
using Twin.Actors.Fleets;
using Twin.Host.ReadModel;

namespace Twin.Host.Mqtt.Broker;

/// <summary>
/// The service's message bus when it runs MQTTnet's broker in its own process. The service's own subscribers are called directly,
/// with no connection; other clients come in through <see cref="BrokerListener"/>.
/// </summary>
internal sealed class EmbeddedBus : MessageBusBase, IDisposable
{
    /// <summary>The sender of the service's own messages. No client can have it: an empty id is replaced or refused.</summary>
    public const string ServiceClientId = "";

    private readonly PassiveServerAdapter adapter = new();
    private readonly TaskCompletionSource ready = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public EmbeddedBus(MqttOptions mqtt, FleetView view, ErrorReporter errors)
        : base(mqtt.Node, errors)
    {
        var options = new MqttServerOptions
        {
            // Past this MQTTnet silently drops messages, QoS 1 too. ClientSendQueue and SessionSweeper hold the limits instead.
            MaxPendingMessagesPerClient = int.MaxValue,
            EnablePersistentSessions = true,
            DefaultCommunicationTimeout = mqtt.Limits.ConnectTimeout,
        };
        Server = new MqttServer(options, [adapter], MqttNetNullLogger.Instance);
        Retained = new RetainedMessages(Server, view);
    }

    public MqttServer Server { get; }

    public RetainedMessages Retained { get; }

    public override string? UnavailableReason => Server.IsStarted ? null : "the broker is not running";

    public override bool KeepsStatesInView => true;

    public override Task WhenReady => ready.Task;

    /// <summary>Publishes <c>online</c>, and completes <see cref="WhenReady"/>.</summary>
    public async Task AnnounceOnlineAsync()
    {
        await this.PublishAsync(OnlineStatus);
        ready.SetResult();
    }

    public Task AnnounceOfflineAsync() => Server.IsStarted ? this.PublishAsync(OfflineStatus) : Task.CompletedTask;

    /// <summary>Hands a connection to the broker. Completes when the connection has ended.</summary>
    public Task ServeClientAsync(IMqttChannelAdapter client) => adapter.ClientHandler?.Invoke(client) ?? Task.CompletedTask;

    /// <summary>Deletes a session with all its messages, unless its client is connected.</summary>
    public async Task EndSessionAsync(string clientId)
    {
        var session = await FindSessionAsync(clientId);
        if (session is { DisconnectedTimestamp: not null })
        {
            await session.DeleteAsync();
        }
    }

    public async Task<MqttSessionStatus?> FindSessionAsync(string clientId)
    {
        try
        {
            return await Server.GetSessionAsync(clientId);
        }
        catch (InvalidOperationException)
        {
            // MQTTnet throws this when there is no such session.
            return null;
        }
    }

    public override async Task PublishAsync(IReadOnlyList<BusMessage> messages, CancellationToken cancellation = default)
    {
        foreach (var message in messages)
        {
            cancellation.ThrowIfCancellationRequested();
            if (message.Retain)
            {
                await Retained.PublishAsync(message, InjectAsync, cancellation);
            }
            else if (Retained.HasHadSubscriber || !Server.IsStarted)
            {
                await InjectAsync(message);
            }

            await DeliverToServiceAsync(message);
        }
    }

    /// <summary>Hands a message to each of the service's own subscribers whose filter matches.</summary>
    public async ValueTask DeliverToServiceAsync(BusMessage message)
    {
        foreach (var subscription in Subscriptions)
        {
            if (subscription.Matches(message.Topic))
            {
                await subscription.RetainedDelivered.Task;
                await DeliverAsync(subscription, message);
            }
        }
    }

    public void Dispose() => Server.Dispose();

    protected override async Task OnSubscribedAsync(BusSubscription subscription)
    {
        if (Server.IsStarted)
        {
            foreach (var message in await Retained.FindAsync(subscription.Filter))
            {
                await DeliverAsync(subscription, message);
            }
        }

        subscription.RetainedDelivered.SetResult();
    }

    /// <summary>Gives the broker a message for its clients. It is queued in their sessions; nothing waits for them.</summary>
    private Task InjectAsync(BusMessage message)
    {
        if (!Server.IsStarted)
        {
            throw new OperationCanceledException("The broker is not running.");
        }

        var injected = new InjectedMqttApplicationMessage(message.ToMqttMessage()) { SenderClientId = ServiceClientId };
        return Server.InjectApplicationMessage(injected);
    }
}
