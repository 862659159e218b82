using Twin.Actors.Fleets;

namespace Twin.Host.Mqtt;

/// <summary>What the embedded and the outside bus share: the service's own subscribers, and its status messages.</summary>
/// <param name="node">This service's level in <c>nodes/{node}/status</c>.</param>
internal abstract class MessageBusBase(string node, ErrorReporter errors) : IMessageBus
{
    /// <summary>Replaced whole on each change, so that delivering a message takes no lock.</summary>
    private ImmutableArray<BusSubscription> subscriptions = [];

    /// <summary>How long subscribers get to reconnect to a broker that has just started, before a backlog goes out.</summary>
    public static TimeSpan ResubscribeGrace { get; } = TimeSpan.FromSeconds(2);

    public abstract string? UnavailableReason { get; }

    public virtual int LostConnectionCount => 0;

    public virtual bool TakesRequests => true;

    /// <summary>Whether it puts each state that it takes into the read model itself.</summary>
    public virtual bool KeepsStatesInView => false;

    /// <summary>Completes once a command that a client publishes would reach the service.</summary>
    public abstract Task WhenReady { get; }

    protected ImmutableArray<BusSubscription> Subscriptions => subscriptions;

    protected BusMessage OnlineStatus { get; } = new(Topics.NodeStatus(node), "online"u8.ToArray()) { Retain = true };

    protected BusMessage OfflineStatus { get; } = new(Topics.NodeStatus(node), "offline"u8.ToArray()) { Retain = true };

    public abstract Task PublishAsync(IReadOnlyList<BusMessage> messages, CancellationToken cancellation = default);

    public IDisposable Subscribe(string filter, Func<BusMessage, ValueTask> handler)
    {
        var subscription = new BusSubscription(filter, handler, Unsubscribe);
        ImmutableInterlocked.Update(ref subscriptions, all => all.Add(subscription));
        errors.Watch(OnSubscribedAsync(subscription), ErrorPlace.Mqtt, $"The retained messages of {filter} could not be had");
        return subscription;
    }

    public virtual IDisposable SubscribeToRequests(string filter, Func<BusMessage, Task> handler) => Subscribe(filter, message =>
    {
        // Nothing is kept for a second try, so nothing waits for the end.
        _ = HandleRequestAsync(handler, message);
        return ValueTask.CompletedTask;
    });

    /// <summary>Gets the retained messages for a subscription that has just been added. Nothing waits for it.</summary>
    protected abstract Task OnSubscribedAsync(BusSubscription subscription);

    /// <summary>Called after a subscription has been removed.</summary>
    protected virtual void OnUnsubscribed(BusSubscription subscription)
    {
    }

    /// <summary>Calls one subscriber's handler. It never throws.</summary>
    protected async ValueTask DeliverAsync(BusSubscription subscription, BusMessage message)
    {
        try
        {
            await subscription.Handler(message);
        }
        catch (Exception problem)
        {
            // One subscriber's bug must not cost the sender or the other subscribers a message.
            ReportFailure(message, problem);
        }
    }

    private async Task HandleRequestAsync(Func<BusMessage, Task> handler, BusMessage message)
    {
        try
        {
            await handler(message);
        }
        catch (Exception problem)
        {
            ReportFailure(message, problem);
        }
    }

    private void ReportFailure(BusMessage message, Exception problem) => errors.ReportUnexpected(
        ErrorPlace.Mqtt, $"A message on {Spelling.Printable(message.Topic)} could not be handled", problem);

    private void Unsubscribe(BusSubscription subscription)
    {
        ImmutableInterlocked.Update(ref subscriptions, all => all.Remove(subscription));
        OnUnsubscribed(subscription);
    }
}
