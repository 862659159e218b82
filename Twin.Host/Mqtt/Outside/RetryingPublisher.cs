namespace Twin.Host.Mqtt.Outside;

/// <summary>
/// Publishes to an outside broker at least once and in order, with many messages in flight. When the link is lost or the broker
/// refuses a message, it sends again from the first message that was not acknowledged.
/// </summary>
internal sealed class RetryingPublisher
{
    private static readonly TimeSpan RetryDelayAfterRefusal = TimeSpan.FromSeconds(1);

    /// <summary>
    /// Guards the three fields below. A publish is also begun under it, so that messages reach the link in the same order as
    /// they reach <see cref="retained"/>.
    /// </summary>
    private readonly Lock gate = new();

    /// <summary>The last message of each retained topic, for a broker that comes back without them.</summary>
    private readonly Dictionary<string, BusMessage> retained = [];

    /// <summary>Completed and replaced whenever there is a new link.</summary>
    private TaskCompletionSource linkChanged = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private BrokerLink? currentLink;

    /// <summary>Why messages are being sent.</summary>
    private enum SendPurpose
    {
        /// <summary>The service has published them, and the retained ones are to be remembered.</summary>
        Publish,

        /// <summary>They were remembered, and go out again unless they have been replaced.</summary>
        Restore,
    }

    /// <summary>Set while a connected broker will not take a message.</summary>
    public string? RefusalMessage { get; private set; }

    /// <summary>Sends over this link from here on, and wakes the publishes that wait for one.</summary>
    public void UseLink(BrokerLink link)
    {
        lock (gate)
        {
            currentLink = link;
            linkChanged.SetResult();
            linkChanged = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        }
    }

    /// <summary>Completes once the broker has acknowledged every message, however many links that takes.</summary>
    public async Task PublishAsync(IReadOnlyList<BusMessage> messages, CancellationToken cancellation)
    {
        var wasRefused = false;
        var acknowledgedCount = 0;
        while (acknowledgedCount < messages.Count)
        {
            var link = await WaitForLinkAsync(cancellation);
            var sends = await SendAsync(link, messages.Skip(acknowledgedCount), SendPurpose.Publish, cancellation);
            acknowledgedCount += sends.TakeWhile(send => send.IsCompletedSuccessfully).Count();

            var firstFailure = sends.Find(send => send.IsFaulted)?.Exception?.InnerException;
            if (firstFailure is BrokerException { IsPermanent: true } refusal)
            {
                wasRefused = true;
                RefusalMessage = refusal.Message;
                await Task.Delay(RetryDelayAfterRefusal, cancellation);
            }
        }

        // Only the call that was refused clears RefusalMessage, because other calls may succeed while this one is still being
        // refused.
        if (wasRefused)
        {
            RefusalMessage = null;
        }
    }

    /// <summary>
    /// Publishes the retained topics again. If the link is lost meanwhile, the next link starts again from the beginning.
    /// </summary>
    public Task RestoreRetainedAsync(BrokerLink link, Func<string, bool> shouldRestore, CancellationToken cancellation)
    {
        BusMessage[] snapshot;
        lock (gate)
        {
            snapshot = [.. retained.Values];
        }

        var messages = snapshot.Where(message => shouldRestore(message.Topic));
        return SendAsync(link, messages, SendPurpose.Restore, cancellation);
    }

    private static async Task PublishAndFreeSlotAsync(BrokerLink link, BusMessage message, CancellationToken cancellation)
    {
        try
        {
            await link.PublishAsync(message, cancellation);
        }
        finally
        {
            link.SendQuota.Release();
        }
    }

    /// <summary>Sends messages, as many in flight as the link allows, until all are sent or the link is lost.</summary>
    /// <returns>A finished task for each message that was tried, in order.</returns>
    private async Task<List<Task>> SendAsync(
        BrokerLink link, IEnumerable<BusMessage> messages, SendPurpose purpose, CancellationToken cancellation)
    {
        List<Task> sends = [];
        foreach (var message in messages)
        {
            if (link.WhenLost.IsCompleted)
            {
                break;
            }

            await link.SendQuota.WaitAsync(cancellation);
            lock (gate)
            {
                sends.Add(BeginSend(link, message, purpose, cancellation));
            }
        }

        await Task.WhenAll(sends).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        cancellation.ThrowIfCancellationRequested();
        return sends;
    }

    /// <summary>The caller holds the lock, and a slot of the link's send quota.</summary>
    private Task BeginSend(BrokerLink link, BusMessage message, SendPurpose purpose, CancellationToken cancellation)
    {
        if (purpose == SendPurpose.Publish)
        {
            RememberIfRetained(message);
        }
        else if (HasBeenReplaced(message))
        {
            // The newer message is already on its way, and must not be followed by this one.
            link.SendQuota.Release();
            return Task.CompletedTask;
        }

        return PublishAndFreeSlotAsync(link, message, cancellation);
    }

    private void RememberIfRetained(BusMessage message)
    {
        if (!message.Retain)
        {
            return;
        }

        if (message.Payload.IsEmpty)
        {
            retained.Remove(message.Topic);
        }
        else
        {
            retained[message.Topic] = message;
        }
    }

    private bool HasBeenReplaced(BusMessage message) => !ReferenceEquals(retained.GetValueOrDefault(message.Topic), message);

    private async ValueTask<BrokerLink> WaitForLinkAsync(CancellationToken cancellation)
    {
        while (true)
        {
            Task nextLink;
            lock (gate)
            {
                if (currentLink is { WhenLost.IsCompleted: false })
                {
                    return currentLink;
                }

                nextLink = linkChanged.Task;
            }

            await nextLink.WaitAsync(cancellation);
        }
    }
}
