using System.Threading.Channels;

namespace Twin.Host.Mqtt;

/// <summary>
/// Publishes the replies to each topic's requests in the order of the requests, in whatever order they become ready. The
/// requests of a topic form a chain, in which each waits for the one before it. No topic waits for another.
/// </summary>
internal sealed class ReplyQueue(IMessageBus bus)
{
    private const int MaxBatchSize = 256;

    /// <summary>
    /// The end of each topic's chain: a task that completes when its newest request's reply is in <see cref="readyReplies"/>.
    /// The lock makes reading the end and replacing it one step.
    /// </summary>
    private readonly Dictionary<string, Task> chainEnds = [];

    /// <summary>Replies whose turn has come, in the order in which they go out.</summary>
    private readonly Channel<ReadyReply> readyReplies = Channel.CreateUnbounded<ReadyReply>();
    private int pendingCount;

    /// <summary>The requests whose reply the broker does not have yet. The caller keeps this bounded.</summary>
    public int PendingCount => Volatile.Read(ref pendingCount);

    /// <summary>Puts a request at the end of its topic's chain.</summary>
    /// <param name="reply">Gives the reply, or null for none. It must not fail.</param>
    /// <returns>A task that completes once the broker has the reply, or there is known to be none.</returns>
    public Task AddAsync(string requestTopic, Task<BusMessage?> reply)
    {
        Interlocked.Increment(ref pendingCount);
        var queued = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Task? previous;
        lock (chainEnds)
        {
            previous = chainEnds.GetValueOrDefault(requestTopic);
            chainEnds[requestTopic] = queued.Task;
        }

        return QueueInTurnAsync(requestTopic, previous ?? Task.CompletedTask, reply, queued);
    }

    /// <summary>Publishes replies until <see cref="CloseAsync"/> has been called and all are out.</summary>
    public async Task RunAsync(CancellationToken cancellation)
    {
        while (await readyReplies.Reader.WaitToReadAsync(cancellation))
        {
            List<ReadyReply> batch = [];
            while (batch.Count < MaxBatchSize && readyReplies.Reader.TryRead(out var reply))
            {
                batch.Add(reply);
            }

            await bus.PublishAsync(batch.ConvertAll(reply => reply.Message), cancellation);
            Interlocked.Add(ref pendingCount, -batch.Count);
            batch.ForEach(reply => reply.Published.SetResult());
        }
    }

    /// <summary>Waits for the replies to the requests so far, and then takes no more.</summary>
    public async Task CloseAsync()
    {
        Task[] unfinishedChains;
        lock (chainEnds)
        {
            unfinishedChains = [.. chainEnds.Values];
        }

        await Task.WhenAll(unfinishedChains);
        readyReplies.Writer.TryComplete();
    }

    private async Task QueueInTurnAsync(string requestTopic, Task previous, Task<BusMessage?> reply, TaskCompletionSource queued)
    {
        await previous;
        var message = await reply;
        var published = message is null ? null : TryQueue(message);
        if (published is null)
        {
            Interlocked.Decrement(ref pendingCount);
        }

        lock (chainEnds)
        {
            var isEndOfChain = chainEnds[requestTopic] == queued.Task;
            if (isEndOfChain)
            {
                chainEnds.Remove(requestTopic);
            }
        }

        queued.SetResult();
        await (published ?? Task.CompletedTask);
    }

    /// <returns>A task that completes once the broker has the reply; null if the queue is closed.</returns>
    private Task? TryQueue(BusMessage reply)
    {
        var published = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var isQueued = readyReplies.Writer.TryWrite(new ReadyReply(reply, published));
        return isQueued ? published.Task : null;
    }

    private sealed record ReadyReply(BusMessage Message, TaskCompletionSource Published);
}
