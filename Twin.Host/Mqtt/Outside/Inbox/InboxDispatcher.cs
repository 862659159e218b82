using Twin.Actors.Fleets;
using Twin.Host.Commands;
using Twin.Host.Mqtt.Outside.Inbox.Split;
using Twin.Host.Storage;

namespace Twin.Host.Mqtt.Outside.Inbox;

/// <summary>
/// Hands one session's requests to their handlers in the order of the calls, and notes which stored ones are done. A message
/// with a place waits for all before it, and holds back the commands behind it until every session has come that far.
/// </summary>
/// <param name="abandoned">Cancelled when this node gives up what is under way.</param>
internal sealed class InboxDispatcher(
    InboxContext context, ISessionRole role, SessionProgress progress, CancellationToken abandoned)
{
    /// <summary>The requests since the last message with a place, and that message.</summary>
    private Stretch stretch = new();

    // Each completes when the next request of its kind may go to its handler.
    private Task commandTurn = Task.CompletedTask;
    private Task sampleTurn = Task.CompletedTask;
    private int underWayCount;

    public int UnderWayCount => Volatile.Read(ref underWayCount);

    public void Dispatch(InboxRow row)
    {
        var message = new BusMessage(row.Topic, row.Payload)
        {
            Retain = row.Retain,
            Traceparent = row.Traceparent,
            ExpiresAfter = row.ExpirySeconds is { } seconds ? TimeSpan.FromSeconds(seconds) : null,
            Delivery = new Delivery(row.Position, row.ArrivedAt, abandoned),
        };
        Dispatch(message, row.Place);
    }

    public void Dispatch(BusMessage message, long? place)
    {
        var isCommand = UnitTopic.ReplyTopicFor(message.Topic) is not null;
        if (place is not null)
        {
            DispatchAt(message, place.Value);
        }
        else if (isCommand)
        {
            commandTurn = DispatchAfter(commandTurn, message);
        }
        else
        {
            sampleTurn = DispatchAfter(sampleTurn, message);
        }
    }

    /// <summary>A stranger's request can only be refused, so it is not stored and keeps no order.</summary>
    public void DispatchIfForStranger(BusMessage message) => _ = TrackAsync(message, async () =>
    {
        var isForStranger = await role.IsForStrangerAsync(message.Topic);
        if (isForStranger)
        {
            await context.Bus.Requests.HandleAsync(message with { IsForStranger = true });
        }
    });

    /// <returns>A task that completes once the handler has been called.</returns>
    private Task DispatchAfter(Task turn, BusMessage message)
    {
        if (turn.IsCompleted)
        {
            _ = TrackAsync(message, () => HandleAsync(message));
            return turn;
        }

        var called = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        _ = TrackAsync(message, async () =>
        {
            await turn;
            var handled = HandleAsync(message);
            called.SetResult();
            await handled;
        });
        return called.Task;
    }

    private void DispatchAt(BusMessage message, long place)
    {
        var earlier = stretch;
        stretch = new Stretch();
        earlier.Leave();

        // A mark that names no split only brings the sessions' counts into step, and nothing waits for it.
        var isCommand = message.Topic == Topics.FleetCommands;
        var changesSplit = !isCommand && InboxMark.Read(message.Payload.Span)?.Split is not null;
        var passed = TrackAsync(message, PassAsync);
        if (isCommand || changesSplit)
        {
            commandTurn = passed;
        }

        if (changesSplit)
        {
            sampleTurn = passed;
        }

        async Task PassAsync()
        {
            await earlier.Ended;
            try
            {
                abandoned.ThrowIfCancellationRequested();
                if (isCommand || changesSplit)
                {
                    await role.MeetOthersAsync(message, place, progress, abandoned);
                }
            }
            finally
            {
                if (!abandoned.IsCancellationRequested)
                {
                    progress.Reach(place);
                }
            }
        }
    }

    private async Task HandleAsync(BusMessage message)
    {
        abandoned.ThrowIfCancellationRequested();
        await context.Bus.Requests.HandleAsync(message);
    }

    /// <summary>Counts a request as under way while it is handled. It never fails.</summary>
    private async Task TrackAsync(BusMessage message, Func<Task> handle)
    {
        var own = stretch;
        own.Join();
        AddUnderWay(1);
        try
        {
            await handle();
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
            progress.AddDone(delivery.Position);
        }

        AddUnderWay(-1);
        own.Leave();
    }

    private void AddUnderWay(int change)
    {
        Interlocked.Add(ref underWayCount, change);
        context.Bus.AddUnderWay(change);
    }

    /// <summary>Counts requests until they are all done. The dispatcher counts as one while it may still add to them.</summary>
    private sealed class Stretch
    {
        private readonly TaskCompletionSource ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
        private int count = 1;

        public Task Ended => ended.Task;

        public void Join() => Interlocked.Increment(ref count);

        public void Leave()
        {
            var left = Interlocked.Decrement(ref count);
            if (left == 0)
            {
                ended.SetResult();
            }
        }
    }
}
