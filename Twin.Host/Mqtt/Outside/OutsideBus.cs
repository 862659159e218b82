using System.Collections.Concurrent;

namespace Twin.Host.Mqtt.Outside;

/// <summary>
/// The service's message bus when it uses an outside broker. MQTTnet's client does not reconnect, so this class retries until it
/// succeeds. After each reconnect it subscribes again and restores the retained topics, which the broker may have lost.
/// </summary>
/// <param name="shouldRestore">Whether a retained topic that this node once published is still this node's to restore.</param>
internal sealed partial class OutsideBus(
    BrokerAddress address, string node, Func<string, bool> shouldRestore, IHostApplicationLifetime host, ILogger<OutsideBus> log)
    : MessageBusBase(node, log), IHostedService, IDisposable
{
    private const string NotConnectedYet = "not connected yet";

    private static readonly TimeSpan MinRetryDelay = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan MaxRetryDelay = TimeSpan.FromSeconds(2);

    /// <summary>
    /// How long a stop tries to publish <c>offline</c>. Just after a reconnect, publishing first waits for
    /// <c>ResubscribeGrace</c>, so the timeout includes it.
    /// </summary>
    private static readonly TimeSpan StopTimeout = ResubscribeGrace + MaxRetryDelay;

    private readonly string clientId = $"twin-{node}-{Random.Shared.Next():x8}";

    /// <summary>The Subscription Identifier of each filter (MQTT 5, 3.8.2.1.2). It stays the same on every link.</summary>
    private readonly ConcurrentDictionary<string, uint> subscriptionIds = new();
    private readonly CancellationTokenSource stopping = new();
    private readonly TaskCompletionSource ready = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly RetryingPublisher publisher = new();
    private Task connectLoop = Task.CompletedTask;
    private volatile BrokerLink? currentLink;

    /// <summary>Null while the broker is connected and has all the subscriptions.</summary>
    private volatile string? disconnectedReason = NotConnectedYet;
    private uint lastSubscriptionId;

    public override string? UnavailableReason
    {
        get
        {
            var reason = disconnectedReason ?? publisher.RefusalMessage;
            return reason is null ? null : $"the broker at {address}: {reason}";
        }
    }

    public override Task WhenReady => ready.Task;

    public override async Task PublishAsync(IReadOnlyList<BusMessage> messages, CancellationToken cancellation = default)
    {
        using var cancelledOrStopping = CancellationTokenSource.CreateLinkedTokenSource(cancellation, stopping.Token);
        await publisher.PublishAsync(messages, cancelledOrStopping.Token);
    }

    public Task StartAsync(CancellationToken cancellationToken)
    {
        // Connect only when every part of the service has subscribed, so that `online` means that commands are received.
        host.ApplicationStarted.Register(StartConnectLoop);
        return Task.CompletedTask;
    }

    public async Task StopAsync(CancellationToken cancellationToken)
    {
        // The broker discards the will on a DISCONNECT (MQTT 5, 3.14.4), so a clean stop must publish `offline` itself.
        if (disconnectedReason is null)
        {
            await this.PublishAsync(OfflineStatus, cancellationToken)
                .WaitAsync(StopTimeout, cancellationToken)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        await stopping.CancelAsync();
        await connectLoop.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public void Dispose() => stopping.Cancel();

    protected override async Task OnSubscribedAsync(BusSubscription subscription)
    {
        // If there is no link, or it is lost meanwhile, the next link subscribes to every filter.
        if (currentLink is not { } link)
        {
            return;
        }

        try
        {
            await SubscribeAsync(link, subscription.Filter, stopping.Token);
        }
        catch (BrokerException problem)
        {
            LogDisconnected(address, problem.Message);
        }
    }

    protected override void OnUnsubscribed(BusSubscription subscription)
    {
        var isFilterStillUsed = Subscriptions.Any(other => other.Filter == subscription.Filter);
        if (!isFilterStillUsed)
        {
            _ = currentLink?.UnsubscribeAsync(subscription.Filter);
        }
    }

    private static TimeSpan BackOff(TimeSpan retryDelay)
    {
        var doubled = retryDelay * 2;
        return doubled < MaxRetryDelay ? doubled : MaxRetryDelay;
    }

    private void StartConnectLoop() => connectLoop = Task.Run(() => StayConnectedAsync(stopping.Token), CancellationToken.None);

    private async Task StayConnectedAsync(CancellationToken stop)
    {
        var retryDelay = MinRetryDelay;
        while (true)
        {
            try
            {
                await using var link = await BrokerLink.OpenAsync(address, clientId, will: OfflineStatus, OnMessageAsync, stop);
                await UseUntilLostAsync(link, stop);
                retryDelay = MinRetryDelay;
                RecordDisconnect("the connection was lost");
            }
            catch (BrokerException problem) when (problem.IsPermanent && !ready.Task.IsCompleted)
            {
                // At the start, a refusal is a mistake in the flags and ends the service. Later it is only tried again.
                ready.SetException(new InputException($"--broker {address}: {problem.Message}", problem));
                return;
            }
            catch (Exception problem) when (!stop.IsCancellationRequested)
            {
                RecordDisconnect(problem.Message);
            }
            finally
            {
                LostConnectionCount += currentLink is null ? 0 : 1;
                currentLink = null;
            }

            await Task.Delay(retryDelay, stop);
            retryDelay = BackOff(retryDelay);
        }
    }

    /// <summary>Subscribes, publishes <c>online</c>, and then publishes the waiting messages and the retained topics.</summary>
    private async Task UseUntilLostAsync(BrokerLink link, CancellationToken stop)
    {
        // Set before the filters are read, so that a subscription that is added meanwhile is not missed.
        currentLink = link;
        var filters = Subscriptions.Select(subscription => subscription.Filter).Distinct();
        foreach (var filter in filters)
        {
            await SubscribeAsync(link, filter, stop);
        }

        await link.PublishAsync(OnlineStatus, stop);
        if (disconnectedReason != NotConnectedYet)
        {
            LogReconnected(address);
        }

        disconnectedReason = null;
        var isFirstConnection = ready.TrySetResult();
        if (!isFirstConnection)
        {
            // If the broker has restarted, the other subscribers need time to come back too.
            await Task.WhenAny(link.WhenLost, Task.Delay(ResubscribeGrace, stop));
        }

        publisher.UseLink(link);
        await publisher.RestoreRetainedAsync(link, shouldRestore, stop);
        await link.WhenLost.WaitAsync(stop);
    }

    private Task SubscribeAsync(BrokerLink link, string filter, CancellationToken stop)
    {
        var wantsRetained = Subscriptions.Any(subscription => subscription.Filter == filter && !subscription.SkipsRetained);
        var subscriptionId = subscriptionIds.GetOrAdd(filter, _ => Interlocked.Increment(ref lastSubscriptionId));
        return link.SubscribeAsync(filter, subscriptionId, wantsRetained, stop);
    }

    private async ValueTask OnMessageAsync(BusMessage message, IReadOnlyList<uint> matchedIds)
    {
        // MQTT 3.1.1 sends retained messages whether or not they are wanted, and sets the flag on those alone (its 3.3.1.3).
        var isOld = message.Retain && currentLink is { IsMqtt5: false };
        foreach (var subscription in Subscriptions)
        {
            if (IsMeantFor(subscription, message, matchedIds) && !(isOld && subscription.SkipsRetained))
            {
                await DeliverAsync(subscription, message);
            }
        }
    }

    /// <summary>
    /// Where filters overlap, a broker may send one copy for each (MQTT 5, 3.3.4). The Subscription Identifiers say which
    /// subscription this copy is for.
    /// </summary>
    private bool IsMeantFor(BusSubscription subscription, BusMessage message, IReadOnlyList<uint> matchedIds)
    {
        if (matchedIds.Count == 0)
        {
            return subscription.Matches(message.Topic);
        }

        return matchedIds.Contains(subscriptionIds.GetValueOrDefault(subscription.Filter));
    }

    /// <summary>Keeps the latest reason for <c>/readyz</c>, and logs only the first reason of each outage.</summary>
    private void RecordDisconnect(string reason)
    {
        if (disconnectedReason is null or NotConnectedYet)
        {
            LogDisconnected(address, reason);
        }

        disconnectedReason = reason;
    }

    [LoggerMessage(LogLevel.Warning,
        "The broker at {Address} is away ({Reason}); trying again until it is there, and events wait for it")]
    private partial void LogDisconnected(BrokerAddress address, string reason);

    [LoggerMessage(LogLevel.Information, "The broker at {Address} is back")]
    private partial void LogReconnected(BrokerAddress address);
}
