namespace Twin.Host.Mqtt.Outside;

/// <summary>
/// Gets messages to a broker that comes and goes: many in flight, in order, and again from the first that was not acknowledged.
/// </summary>
internal sealed class Publisher
{
    private static readonly TimeSpan AfterRefusal = TimeSpan.FromSeconds(1);

    private readonly Lock gate = new();

    /// <summary>The last message of each retained topic, for a broker that comes back without them.</summary>
    private readonly Dictionary<string, BusMessage> retained = [];
    private TaskCompletionSource changed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private BrokerLink? link;

    /// <summary>Set while a broker that is there will not take a message.</summary>
    public string? Refusal { get; private set; }

    public void Use(BrokerLink open)
    {
        lock (gate)
        {
            link = open;
            changed.SetResult();
            changed = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        }
    }

    public async Task PublishAsync(IReadOnlyList<BusMessage> messages, CancellationToken cancellation)
    {
        var refused = false;
        for (var done = 0; done < messages.Count;)
        {
            var open = await LinkAsync(cancellation);
            var sent = await SendAsync(open, messages.Skip(done), Remember, cancellation);
            done += sent.TakeWhile(message => message.IsCompletedSuccessfully).Count();
            if (sent.Find(message => message.IsFaulted)?.Exception?.InnerException is BrokerException { Lasting: true } refusal)
            {
                (refused, Refusal) = (true, refusal.Message);
                await Task.Delay(AfterRefusal, cancellation);
            }
        }

        if (refused)
        {
            Refusal = null;
        }
    }

    /// <summary>Publishes the retained topics again. If the link is lost meanwhile, the next one starts over.</summary>
    public Task RestoreAsync(BrokerLink open, Func<string, bool> wanted, CancellationToken cancellation)
    {
        BusMessage[] known;
        lock (gate)
        {
            known = [.. retained.Values];
        }

        // One that has been replaced since is already on its way, and must not be followed by the older.
        return SendAsync(
            open, known.Where(old => wanted(old.Topic)), old => ReferenceEquals(retained.GetValueOrDefault(old.Topic), old),
            cancellation);
    }

    private static async Task SendOneAsync(BrokerLink open, BusMessage? message, CancellationToken cancellation)
    {
        try
        {
            await (message is null ? Task.CompletedTask : open.PublishAsync(message, cancellation));
        }
        finally
        {
            open.Window.Release();
        }
    }

    private bool Remember(BusMessage message)
    {
        if (message.Retain && message.Payload.IsEmpty)
        {
            retained.Remove(message.Topic);
        }
        else if (message.Retain)
        {
            retained[message.Topic] = message;
        }

        return true;
    }

    /// <param name="goes">Asked under the lock, at the moment of sending.</param>
    /// <returns>A finished task for each message, up to where the link was lost.</returns>
    private async Task<List<Task>> SendAsync(
        BrokerLink open, IEnumerable<BusMessage> messages, Func<BusMessage, bool> goes, CancellationToken cancellation)
    {
        List<Task> sent = [];
        foreach (var message in messages.TakeWhile(_ => !open.Lost.IsCompleted))
        {
            await open.Window.WaitAsync(cancellation);
            lock (gate)
            {
                sent.Add(SendOneAsync(open, goes(message) ? message : null, cancellation));
            }
        }

        await Task.WhenAll(sent).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        cancellation.ThrowIfCancellationRequested();
        return sent;
    }

    private async ValueTask<BrokerLink> LinkAsync(CancellationToken cancellation)
    {
        while (true)
        {
            Task next;
            lock (gate)
            {
                if (link is { Lost.IsCompleted: false })
                {
                    return link;
                }

                next = changed.Task;
            }

            await next.WaitAsync(cancellation);
        }
    }
}
