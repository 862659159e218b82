using System.Threading.Channels;

namespace Twin.Host.Mqtt.Endpoints;

/// <summary>
/// Sends each topic's replies in the order of their requests, however the answers arrive. No topic waits for another.
/// </summary>
internal sealed class ReplyQueue(IMessageBus bus)
{
    private const int BatchSize = 256;

    private readonly Dictionary<string, Task> lastOfTopic = [];
    private readonly Channel<BusMessage> answered = Channel.CreateUnbounded<BusMessage>();
    private int waiting;

    /// <summary>Requests whose reply the broker does not have yet. The caller keeps this bounded.</summary>
    public int Waiting => Volatile.Read(ref waiting);

    /// <param name="answer">It must not fail. Null is no reply.</param>
    public void Add(string topic, Task<BusMessage?> answer)
    {
        Interlocked.Increment(ref waiting);
        var queued = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Task? earlier;
        lock (lastOfTopic)
        {
            earlier = lastOfTopic.GetValueOrDefault(topic);
            lastOfTopic[topic] = queued.Task;
        }

        _ = QueueAsync(topic, earlier ?? Task.CompletedTask, answer, queued);
    }

    /// <summary>Publishes until <see cref="CloseAsync"/> has been called and all is out.</summary>
    public async Task RunAsync(CancellationToken cancellation)
    {
        while (await answered.Reader.WaitToReadAsync(cancellation))
        {
            List<BusMessage> batch = [];
            while (batch.Count < BatchSize && answered.Reader.TryRead(out var reply))
            {
                batch.Add(reply);
            }

            await bus.PublishAsync(batch, cancellation);
            Interlocked.Add(ref waiting, -batch.Count);
        }
    }

    public async Task CloseAsync()
    {
        Task[] open;
        lock (lastOfTopic)
        {
            open = [.. lastOfTopic.Values];
        }

        await Task.WhenAll(open);
        answered.Writer.TryComplete();
    }

    private async Task QueueAsync(string topic, Task earlier, Task<BusMessage?> answer, TaskCompletionSource queued)
    {
        await earlier;
        if (await answer is not { } reply || !answered.Writer.TryWrite(reply))
        {
            Interlocked.Decrement(ref waiting);
        }

        lock (lastOfTopic)
        {
            if (lastOfTopic[topic] == queued.Task)
            {
                lastOfTopic.Remove(topic);
            }
        }

        queued.SetResult();
    }
}
