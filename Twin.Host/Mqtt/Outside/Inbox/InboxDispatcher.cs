using System.Collections.Concurrent;
using Twin.Actors.Fleets;
using Twin.Host.Commands;
using Twin.Host.Storage;

namespace Twin.Host.Mqtt.Outside.Inbox;

/// <summary>Hands requests to their handlers in the order of the calls, and notes which stored ones are done.</summary>
/// <param name="abandoned">Cancelled when this node gives up what is under way.</param>
internal sealed class InboxDispatcher(InboxContext context, CancellationToken abandoned)
{
    private readonly ConcurrentQueue<long> done = new();
    private int underWayCount;

    public int UnderWayCount => Volatile.Read(ref underWayCount);

    public void Dispatch(BusMessage message) => _ = HandleAsync(message);

    public void Dispatch(InboxRow row) => Dispatch(new BusMessage(row.Topic, row.Payload)
    {
        Retain = row.Retain,
        Traceparent = row.Traceparent,
        ExpiresAfter = row.ExpirySeconds is { } seconds ? TimeSpan.FromSeconds(seconds) : null,
        Delivery = new Delivery(row.Position, row.ArrivedAt, abandoned),
    });

    /// <summary>Adds the positions of the requests that have been done since the last call.</summary>
    public void MoveDoneTo(List<long> positions)
    {
        while (done.TryDequeue(out var position))
        {
            positions.Add(position);
        }
    }

    private async Task HandleAsync(BusMessage message)
    {
        Interlocked.Increment(ref underWayCount);
        try
        {
            await context.Bus.Requests.HandleAsync(message);
        }
        catch (Exception) when (abandoned.IsCancellationRequested)
        {
            // It stays in the inbox for the next reader.
        }
        catch (Exception problem)
        {
            // It counts as done, because it would only fail again.
            var what = $"A message on {Spelling.Printable(message.Topic)} could not be handled";
            context.Errors.ReportUnexpected(ErrorPlace.Mqtt, what, problem);
        }

        if (message.Delivery is { } delivery && !abandoned.IsCancellationRequested)
        {
            done.Enqueue(delivery.Position);
        }

        Interlocked.Decrement(ref underWayCount);
    }
}
