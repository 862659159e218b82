using Twin.Host.Observability;

namespace Twin.Host.Mqtt.Outside;

/// <summary>
/// Publishes to an outside broker at least once and in order, with many messages in flight. When the link is lost, the next
/// gets what was not acknowledged. A message that the broker refuses, or that is too large for it, ends there (MQTT 5, 4.4).
/// </summary>
internal sealed class RetryingPublisher(UndeliveredMessages undelivered) : IDisposable
{
    /// <summary>
    /// A broker may refuse a message by ending the connection, which under MQTT 3.1.1 is its only way. So once this many links
    /// have been lost under a batch, each message is sent alone, and one that ends as many links again is the cause.
    /// </summary>
    private const int SuspiciousLosses = 2;

    /// <summary>
    /// Guards the three fields below. A publish is also begun under it, so that messages reach the link in the same order as
    /// they reach <see cref="retained"/>.
    /// </summary>
    private readonly Lock gate = new();
    private readonly RetainedTopics retained = new();

    /// <summary>Completed and replaced whenever there is a new link.</summary>
    private TaskCompletionSource linkChanged = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private BrokerLink? currentLink;

    /// <summary>Held by the one caller that is gathering a link's whole send quota.</summary>
    private readonly SemaphoreSlim sendingAlone = new(1);

    /// <summary>Why messages are being sent.</summary>
    private enum SendPurpose
    {
        /// <summary>The service has published them, and the retained ones are to be remembered.</summary>
        Publish,

        /// <summary>They were remembered, and go out again unless they have been replaced.</summary>
        Restore,
    }

    private enum SendOutcome
    {
        /// <summary>The broker has the message, or will never take it.</summary>
        Ended,
        LinkLost,
        NotSent,
    }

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

    /// <summary>Completes once the broker has taken or refused every message, however many links that takes.</summary>
    public async Task PublishAsync(IReadOnlyList<BusMessage> messages, CancellationToken cancellation)
    {
        for (var losses = 0; messages.Count > 0 && losses < SuspiciousLosses; losses++)
        {
            var link = await WaitForLinkAsync(cancellation);
            messages = await SendAsync(link, messages, SendPurpose.Publish, cancellation);
        }

        foreach (var message in messages)
        {
            await PublishAloneAsync(message, cancellation);
        }
    }

    /// <summary>
    /// Publishes the retained topics again. If the link is lost meanwhile, the next link starts again from the beginning.
    /// </summary>
    public Task RestoreRetainedAsync(BrokerLink link, Func<string, bool> shouldRestore, CancellationToken cancellation)
    {
        List<BusMessage> snapshot;
        lock (gate)
        {
            snapshot = retained.ListTaken();
        }

        return SendAsync(link, snapshot.FindAll(message => shouldRestore(message.Topic)), SendPurpose.Restore, cancellation);
    }

    /// <inheritdoc cref="RetainedTopics.Keep"/>
    public void KeepRetained(Func<string, bool> isWanted)
    {
        lock (gate)
        {
            retained.Keep(isWanted);
        }
    }

    public void Dispose() => sendingAlone.Dispose();

    /// <summary>Sends messages, as many in flight as the link allows, until all are sent or the link is lost.</summary>
    /// <returns>Those that must be sent again, in order.</returns>
    private async Task<List<BusMessage>> SendAsync(
        BrokerLink link, IReadOnlyList<BusMessage> messages, SendPurpose purpose, CancellationToken cancellation)
    {
        List<Task<SendOutcome>> sends = [];
        foreach (var message in messages.TakeWhile(_ => !link.IsLost))
        {
            await link.SendQuota.WaitAsync(cancellation);
            sends.Add(SendAndFreeSlotAsync(message));
        }

        var outcomes = await Task.WhenAll(sends);
        return [.. messages.Where((_, index) => index >= outcomes.Length || outcomes[index] != SendOutcome.Ended)];

        async Task<SendOutcome> SendAndFreeSlotAsync(BusMessage message)
        {
            try
            {
                return await BeginSend(link, message, purpose, cancellation);
            }
            finally
            {
                link.SendQuota.Release();
            }
        }
    }

    private async Task PublishAloneAsync(BusMessage message, CancellationToken cancellation)
    {
        var losses = 0;
        var outcome = SendOutcome.NotSent;
        while (outcome != SendOutcome.Ended)
        {
            outcome = await SendAloneAsync(await WaitForLinkAsync(cancellation), message, cancellation);
            if (outcome != SendOutcome.LinkLost)
            {
                continue;
            }

            losses++;
            if (losses == SuspiciousLosses)
            {
                undelivered.RememberFatal(message);
            }
            else if (losses > SuspiciousLosses)
            {
                // Even the short reply that stood in for it has ended a link.
                return;
            }
        }
    }

    /// <summary>Sends with nothing else in flight, on a link that has just been seen to work.</summary>
    private async Task<SendOutcome> SendAloneAsync(BrokerLink link, BusMessage message, CancellationToken cancellation)
    {
        await sendingAlone.WaitAsync(cancellation);
        var slots = 0;
        try
        {
            for (; slots < link.Publisher.Allowances.MaxInFlight; slots++)
            {
                await link.SendQuota.WaitAsync(cancellation);
            }

            var isAlive = await link.Publisher.TryPingAsync().WaitAsync(cancellation);
            return isAlive ? await BeginSend(link, message, SendPurpose.Publish, cancellation) : SendOutcome.NotSent;
        }
        finally
        {
            if (slots > 0)
            {
                link.SendQuota.Release(slots);
            }

            sendingAlone.Release();
        }
    }

    private Task<SendOutcome> BeginSend(BrokerLink link, BusMessage message, SendPurpose purpose, CancellationToken cancellation)
    {
        lock (gate)
        {
            // The newer message is already on its way, and must not be followed by this one.
            if (purpose == SendPurpose.Restore && !retained.IsLatest(message))
            {
                return Task.FromResult(SendOutcome.Ended);
            }

            if (purpose == SendPurpose.Publish)
            {
                retained.RecordSent(message);
            }

            return SendOneAsync(link.Publisher, message, cancellation);
        }
    }

    private async Task<SendOutcome> SendOneAsync(BrokerConnection connection, BusMessage message, CancellationToken cancellation)
    {
        if (undelivered.Fit(message, connection.Allowances) is not { } fitted)
        {
            return SendOutcome.Ended;
        }

        try
        {
            await connection.PublishAsync(fitted, cancellation);
        }
        catch (BrokerException refusal) when (refusal.IsPermanent)
        {
            undelivered.Record(message, UndeliveredReason.Refused, refusal.Message);
            return SendOutcome.Ended;
        }
        catch (BrokerException)
        {
            // The bus logs and counts the lost link.
            return SendOutcome.LinkLost;
        }

        if (message.Retain)
        {
            lock (gate)
            {
                retained.RecordTaken(message);
            }
        }

        return SendOutcome.Ended;
    }

    private async ValueTask<BrokerLink> WaitForLinkAsync(CancellationToken cancellation)
    {
        while (true)
        {
            Task nextLink;
            lock (gate)
            {
                if (currentLink is { IsLost: false })
                {
                    return currentLink;
                }

                nextLink = linkChanged.Task;
            }

            await nextLink.WaitAsync(cancellation);
        }
    }
}
