using MQTTnet;
using MQTTnet.Adapter;
using MQTTnet.Diagnostics.Logger;
using MQTTnet.Server;

namespace Twin.Host.Mqtt.Broker;

/// <summary>The bus on MQTTnet's broker, in this process. <see cref="BrokerPorts"/> brings it its clients.</summary>
internal sealed class EmbeddedBus : Bus, IDisposable
{
    /// <summary>The sender of the service's own messages. No client can have it: an empty id is replaced or refused.</summary>
    public const string ServiceId = "";

    private readonly Entrance entrance = new();
    private readonly TaskCompletionSource opened = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public EmbeddedBus(MqttOptions mqtt, ILogger<EmbeddedBus> log)
        : base(mqtt.Node, log)
    {
        var options = new MqttServerOptions
        {
            // Past this MQTTnet drops messages without a word. The Outbox and the SessionSweeper hold the limits instead.
            MaxPendingMessagesPerClient = int.MaxValue,
            EnablePersistentSessions = true,
            DefaultCommunicationTimeout = mqtt.Limits.Greeting,
        };
        Server = new MqttServer(options, [entrance], MqttNetNullLogger.Instance);
    }

    public MqttServer Server { get; }

    /// <summary>
    /// MQTTnet copies the retained messages before it adds a subscription, and sends them after. A state published in between
    /// would be missed, or overtaken by the older one, so retaining and subscribing take turns.
    /// </summary>
    public SemaphoreSlim Retaining { get; } = new(1);

    public override string? Trouble => Server.IsStarted ? null : "the broker is not running";

    public override Task Ready => opened.Task;

    public async Task OpenAsync()
    {
        await this.PublishAsync(Online);
        opened.SetResult();
    }

    public Task AnnounceStopAsync() => Server.IsStarted ? this.PublishAsync(Offline) : Task.CompletedTask;

    public Task ServeAsync(IMqttChannelAdapter client) => entrance.ClientHandler?.Invoke(client) ?? Task.CompletedTask;

    /// <summary>Forgets a session whose client is away, with all that waits for it.</summary>
    public async Task EndSessionAsync(string id)
    {
        if (await FindSessionAsync(id) is { DisconnectedTimestamp: not null } session)
        {
            await session.DeleteAsync();
        }
    }

    public async Task<MqttSessionStatus?> FindSessionAsync(string id)
    {
        try
        {
            return await Server.GetSessionAsync(id);
        }
        catch (InvalidOperationException)
        {
            // MQTTnet's way of saying that there is none.
            return null;
        }
    }

    public override async Task PublishAsync(IReadOnlyList<BusMessage> messages, CancellationToken cancellation = default)
    {
        foreach (var message in messages)
        {
            cancellation.ThrowIfCancellationRequested();
            await (message.Retain ? RetainAsync(message, cancellation) : InjectAsync(message));
            await HearAsync(message);
        }
    }

    /// <summary>Hands a message to the service's own subscribers.</summary>
    public async ValueTask HearAsync(BusMessage message)
    {
        foreach (var subscription in Subscriptions)
        {
            if (subscription.Matches(message.Topic))
            {
                await subscription.CaughtUp.Task;
                await DeliverAsync(subscription, message);
            }
        }
    }

    public void Dispose() => Server.Dispose();

    protected override async Task BeginAsync(Subscription subscription)
    {
        IList<MqttApplicationMessage> retained = Server.IsStarted ? await Server.GetRetainedMessagesAsync() : [];
        foreach (var message in retained.Where(message => subscription.Matches(message.Topic)))
        {
            await DeliverAsync(subscription, message.ToBus());
        }

        subscription.CaughtUp.SetResult();
    }

    private async Task RetainAsync(BusMessage message, CancellationToken cancellation)
    {
        await Retaining.WaitAsync(cancellation);
        try
        {
            await InjectAsync(message);
        }
        finally
        {
            Retaining.Release();
        }
    }

    private Task InjectAsync(BusMessage message) => Server.IsStarted
        ? Server.InjectApplicationMessage(new InjectedMqttApplicationMessage(message.ToWire()) { SenderClientId = ServiceId })
        : throw new OperationCanceledException("The broker is not running.");

    /// <summary>Stands in for MQTTnet's own listener, which binds every interface and buffers a packet of any size.</summary>
    private sealed class Entrance : IMqttServerAdapter
    {
        public Func<IMqttChannelAdapter, Task>? ClientHandler { get; set; }

        public Task StartAsync(MqttServerOptions options, IMqttNetLogger logger) => Task.CompletedTask;

        public Task StopAsync() => Task.CompletedTask;

        public void Dispose()
        {
        }
    }
}
