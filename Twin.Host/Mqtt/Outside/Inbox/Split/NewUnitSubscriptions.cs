using System.Collections.Concurrent;
using System.Text;
using Twin.Actors.Fleets;
using Twin.Host.Storage;

namespace Twin.Host.Mqtt.Outside.Inbox.Split;

/// <summary>
/// Has a partition's session, on whichever node, subscribe for a unit before that is added. So no request that follows the unit's
/// arrival can be missed.
/// </summary>
internal sealed class NewUnitSubscriptions(
    SqlInbox store, SubscribedUnits roster, IMessageBus bus, InboxLink inbox, TimeProvider clock)
    : INewUnitListener
{
    private static readonly TimeSpan RepeatInterval = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(10);

    private readonly ConcurrentDictionary<string, TaskCompletionSource> answers = new();
    private readonly Lock gate = new();
    private IDisposable? answerSubscription;

    /// <exception cref="FleetUnavailableException">The session, the broker or the store is away.</exception>
    public async Task PrepareAsync(string unit)
    {
        var isNeeded = store.IsShared && !await roster.HasAsync(unit);
        if (!isNeeded)
        {
            return;
        }

        // A session that has not been made yet finds the unit in the store, at the latest when the split begins.
        var lease = await store.ReadLeaseAsync(PartitionMessage.ComputePartition(unit));
        if (lease.Filters.IsEmpty && lease.Split == "")
        {
            return;
        }

        lock (gate)
        {
            answerSubscription ??= bus.Subscribe(InboxTopics.Subscribed(lease.Fleet), OnAnswer);
        }

        var answer = answers.GetOrAdd(unit, _ => new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously));
        try
        {
            var topic = InboxTopics.Subscribe(lease.Fleet, lease.Partition);
            await AskUntilAsync(answer.Task, new BusMessage(topic, Encoding.UTF8.GetBytes(unit)) { IsAtMostOnce = true });
        }
        finally
        {
            answers.TryRemove(KeyValuePair.Create(unit, answer));
        }
    }

    private async Task AskUntilAsync(Task answer, BusMessage request)
    {
        var began = clock.GetTimestamp();
        for (var pause = RepeatInterval; !answer.IsCompleted; pause += RepeatInterval)
        {
            if (clock.GetElapsedTime(began) > Timeout)
            {
                throw new FleetUnavailableException("the unit's topics cannot be subscribed to at the broker; try it again");
            }

            // A failure is the link's loss, which the bus reports.
            var asking = inbox.Link?.Publisher.PublishAsync(request, CancellationToken.None) ?? Task.CompletedTask;
            await asking.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await Task.WhenAny(answer, Task.Delay(pause));
        }
    }

    private ValueTask OnAnswer(BusMessage message)
    {
        answers.GetValueOrDefault(Encoding.UTF8.GetString(message.Payload.Span))?.TrySetResult();
        return ValueTask.CompletedTask;
    }
}
