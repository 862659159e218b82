using MQTTnet;

namespace Twin.Host.Mqtt;

/// <summary>What the embedded and the outside bus share: the service's own subscribers, and its status.</summary>
internal abstract partial class Bus(string node, ILogger log) : IMessageBus
{
    private ImmutableArray<Subscription> subscriptions = [];

    /// <summary>A broker that has just started lets its subscribers reconnect for this long before a backlog goes out.</summary>
    public static TimeSpan Grace { get; } = TimeSpan.FromSeconds(2);

    public abstract string? Trouble { get; }

    /// <summary>Completes once a command that is published would be heard.</summary>
    public abstract Task Ready { get; }

    protected ImmutableArray<Subscription> Subscriptions => subscriptions;

    protected BusMessage Online { get; } = new(Topics.NodeStatus(node), "online"u8.ToArray()) { Retain = true };

    protected BusMessage Offline { get; } = new(Topics.NodeStatus(node), "offline"u8.ToArray()) { Retain = true };

    public abstract Task PublishAsync(IReadOnlyList<BusMessage> messages, CancellationToken cancellation = default);

    public IDisposable Subscribe(string filter, Func<BusMessage, ValueTask> handler)
    {
        var subscription = new Subscription(this, filter, handler);
        ImmutableInterlocked.Update(ref subscriptions, all => all.Add(subscription));
        _ = BeginAsync(subscription);
        return subscription;
    }

    /// <summary>Brings a new subscriber the retained messages.</summary>
    protected abstract Task BeginAsync(Subscription subscription);

    protected virtual void Ended(Subscription subscription)
    {
    }

    protected async ValueTask DeliverAsync(Subscription subscription, BusMessage message)
    {
        try
        {
            await subscription.Handler(message);
        }
        catch (Exception problem)
        {
            // One subscriber's bug must not cost the sender or the other subscribers a message.
            LogHandlerFailed(log, problem, message.Topic);
        }
    }

    [LoggerMessage(LogLevel.Error, "A message on {Topic} could not be handled")]
    private static partial void LogHandlerFailed(ILogger log, Exception problem, string topic);

    protected sealed class Subscription(Bus bus, string filter, Func<BusMessage, ValueTask> handler) : IDisposable
    {
        public string Filter => filter;

        public Func<BusMessage, ValueTask> Handler => handler;

        /// <summary>Set once it has had the retained messages, which a newer message must not overtake.</summary>
        public TaskCompletionSource CaughtUp { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public bool Matches(string topic) =>
            MqttTopicFilterComparer.Compare(topic, filter) == MqttTopicFilterCompareResult.IsMatch;

        public void Dispose()
        {
            ImmutableInterlocked.Update(ref bus.subscriptions, all => all.Remove(this));
            bus.Ended(this);
        }
    }
}
