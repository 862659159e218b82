using System.Collections.Concurrent;
using Twin.Actors.Fleets;
using Twin.Host.Mqtt.Outside.Inbox;
using Twin.Host.ReadModel;

namespace Twin.Host.Mqtt.Outside;

/// <summary>
/// The service's message bus when it uses an outside broker. MQTTnet's client does not reconnect, so this class retries until it
/// succeeds. After each reconnect it subscribes again and restores the retained topics, which the broker may have lost. Its
/// sessions are clean, so nothing piles up for it. Only requests are kept, for the <see cref="InboxService"/>.
/// </summary>
internal sealed partial class OutsideBus(
    MqttOptions options,
    BrokerAddress address,
    RetainedTopicOwner owner,
    InboxLink inbox,
    RetryingPublisher publisher,
    NodeStatusKeeper status,
    FleetView view,
    IHostApplicationLifetime host,
    ErrorReporter errors,
    ILogger<OutsideBus> log)
    : MessageBusBase(options.Node, errors), IHostedService, IDisposable
{
    private const string NotConnectedYet = "not connected yet";

    private static readonly TimeSpan MinRetryDelay = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan MaxRetryDelay = TimeSpan.FromSeconds(2);

    private readonly ErrorReporter errors = errors;
    private readonly string clientId = $"twin-{options.Node}-{Random.Shared.Next():x8}";

    /// <summary>The Subscription Identifier of each filter (MQTT 5, 3.8.2.1.2). It stays the same on every link.</summary>
    private readonly ConcurrentDictionary<string, uint> subscriptionIds = new();
    private readonly CancellationTokenSource stopping = new();
    private readonly TaskCompletionSource ready = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private Task connectLoop = Task.CompletedTask;
    private volatile BrokerLink? currentLink;

    /// <summary>Null while the broker is connected and has all the subscriptions.</summary>
    private volatile string? disconnectedReason = NotConnectedYet;
    private uint lastSubscriptionId;
    private bool wasLinked;

    /// <summary>What was last logged about the broker's shortcomings, so that a reconnect does not repeat it.</summary>
    private List<string> shortcomings = [];

    public override string? UnavailableReason
    {
        get
        {
            var reason = disconnectedReason ?? inbox.Problem;
            return reason is null ? null : $"the broker at {address}: {reason}";
        }
    }

    public override int LostConnectionCount => inbox.InterruptionCount;

    public override bool TakesRequests => inbox.IsReading;

    public override Task WhenReady => ready.Task;

    public override async Task PublishAsync(IReadOnlyList<BusMessage> messages, CancellationToken cancellation = default)
    {
        using var cancelledOrStopping = CancellationTokenSource.CreateLinkedTokenSource(cancellation, stopping.Token);
        await publisher.PublishAsync(messages, cancelledOrStopping.Token);
    }

    public override IDisposable SubscribeToRequests(string filter, Func<BusMessage, Task> handler) =>
        inbox.Requests.Add(filter, handler);

    public Task StartAsync(CancellationToken cancellationToken)
    {
        Subscribe(Topics.NodeStatus(options.Node), status.OnStatus);
        view.UnitsMoved += () => publisher.KeepRetained(owner.ShouldRestore);

        // Connect only when every part of the service has subscribed.
        host.ApplicationStarted.Register(StartConnectLoop);
        return Task.CompletedTask;
    }

    public async Task StopAsync(CancellationToken cancellationToken)
    {
        await stopping.CancelAsync();
        await errors.WaitForEndAsync(connectLoop, ErrorPlace.BrokerLink, "The link to the broker did not end cleanly");
    }

    public void Dispose() => stopping.Cancel();

    protected override async Task OnSubscribedAsync(BusSubscription subscription)
    {
        // If there is no link, or it is lost meanwhile, the next link subscribes to every filter.
        if (currentLink is { } link)
        {
            await ReportFailureAsync(() => SubscribeAsync(link, subscription.Filter, stopping.Token));
        }
    }

    protected override void OnUnsubscribed(BusSubscription subscription)
    {
        var isFilterStillUsed = Subscriptions.Any(other => other.Filter == subscription.Filter);
        if (isFilterStillUsed)
        {
            return;
        }

        subscriptionIds.TryRemove(subscription.Filter, out _);
        if (currentLink is { } link && !host.ApplicationStopping.IsCancellationRequested)
        {
            _ = ReportFailureAsync(() => link.Subscriber.UnsubscribeAsync(subscription.Filter));
        }
    }

    private static TimeSpan BackOff(TimeSpan retryDelay)
    {
        var doubled = retryDelay * 2;
        return doubled < MaxRetryDelay ? doubled : MaxRetryDelay;
    }

    private static IEnumerable<string> ListShortcomings(BrokerConnection connection)
    {
        if (!connection.IsMqtt5)
        {
            yield return "refuses MQTT 5, so 3.1.1 is used; there a message that it refuses is lost without a word";
        }

        if (!connection.Allowances.HasQos1)
        {
            yield return "allows only QoS 0, so events, replies and commands can be lost";
        }

        if (!connection.Allowances.HasRetain)
        {
            yield return "retains no messages, so a new subscriber learns a state only when it is next published";
        }
    }

    private async Task ReportFailureAsync(Func<Task> changeSubscription)
    {
        try
        {
            await changeSubscription();
        }
        catch (BrokerException problem)
        {
            errors.Report(ErrorPlace.BrokerLink, $"A subscription at {address} could not be changed", problem);
        }
    }

    private void StartConnectLoop() => connectLoop = Task.Run(() => StayConnectedAsync(stopping.Token), CancellationToken.None);

    private async Task StayConnectedAsync(CancellationToken stop)
    {
        var retryDelay = MinRetryDelay;
        while (true)
        {
            try
            {
                await using var link = await BrokerLink.OpenAsync(address, clientId, OnMessageAsync, stop);
                await UseUntilLostAsync(link, stop);
                retryDelay = MinRetryDelay;
                RecordDisconnect(link.LossReason);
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
                currentLink = null;
                inbox.Link = null;
            }

            await Task.Delay(retryDelay, stop);
            retryDelay = BackOff(retryDelay);
        }
    }

    private async Task UseUntilLostAsync(BrokerLink link, CancellationToken stop)
    {
        // Set before the filters are read, so that a subscription that is added meanwhile is not missed.
        currentLink = link;
        LogNewShortcomings(link);
        foreach (var filter in Subscriptions.Select(subscription => subscription.Filter).Distinct())
        {
            await SubscribeAsync(link, filter, stop);
        }

        if (disconnectedReason != NotConnectedYet)
        {
            LogReconnected(address);
        }

        disconnectedReason = null;
        inbox.Link = link;
        using var linkEnded = CancellationTokenSource.CreateLinkedTokenSource(stop);
        var announcing = AnnounceAsync(link, linkEnded.Token);
        var publishing = PublishUntilLostAsync(link, linkEnded.Token);
        var firstToEnd = await Task.WhenAny(announcing, publishing);
        await linkEnded.CancelAsync();
        await Task.WhenAll(announcing, publishing).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await firstToEnd;
    }

    /// <summary>It waits for the inbox, so that <c>online</c> means that commands are received.</summary>
    private async Task AnnounceAsync(BrokerLink link, CancellationToken linkEnded)
    {
        await inbox.WaitUntilOpenAsync(throwsRefusal: !ready.Task.IsCompleted, linkEnded);
        await status.RunAsync(link, onAnnounced: () => ready.TrySetResult(), linkEnded);
    }

    /// <summary>Publishes the waiting messages and the retained topics.</summary>
    private async Task PublishUntilLostAsync(BrokerLink link, CancellationToken linkEnded)
    {
        if (wasLinked)
        {
            // If the broker has restarted, the other subscribers need time to come back too.
            await Task.WhenAny(link.WhenLost, Task.Delay(ResubscribeGrace, linkEnded));
        }

        wasLinked = true;
        publisher.UseLink(link);
        await publisher.RestoreRetainedAsync(link, owner.ShouldRestore, linkEnded);
        await link.WhenLost.WaitAsync(linkEnded);
    }

    private Task SubscribeAsync(BrokerLink link, string filter, CancellationToken stop)
    {
        var subscriptionId = subscriptionIds.GetOrAdd(filter, _ => Interlocked.Increment(ref lastSubscriptionId));
        return link.Subscriber.SubscribeAsync(filter, subscriptionId, retained: true, stop);
    }

    private async ValueTask OnMessageAsync(BusMessage message, IReadOnlyList<uint> matchedIds)
    {
        foreach (var subscription in Subscriptions)
        {
            if (IsMeantFor(subscription, message, matchedIds))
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

    private void LogNewShortcomings(BrokerLink link)
    {
        var known = shortcomings;
        shortcomings = [.. ListShortcomings(link.Publisher)];
        foreach (var shortcoming in shortcomings.Except(known))
        {
            LogShortcoming(address, shortcoming);
        }
    }

    /// <summary>Keeps the latest reason for <c>/readyz</c>, and logs only the first reason of each outage.</summary>
    private void RecordDisconnect(string reason)
    {
        errors.Count(ErrorPlace.BrokerLink);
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

    [LoggerMessage(LogLevel.Warning, "The broker at {Address} {Shortcoming}")]
    private partial void LogShortcoming(BrokerAddress address, string shortcoming);
}
