using MQTTnet;
using Twin.Host.Mqtt.Outside.Inbox.Split;

namespace Twin.Host.Mqtt.Outside.Inbox;

/// <summary>The fleet's session. It reads all that the partitions' sessions do not, and runs fleet commands.</summary>
internal sealed class FleetSessionRole(InboxContext context, string fleet) : ISessionRole
{
    public string ClientId => $"twin-inbox-{fleet}";

    public int MaxBatchSize => 1000;

    public int MaxArrivals => 100_000;

    public TimeSpan SaveInterval => TimeSpan.FromMilliseconds(100);

    public async Task<ImmutableArray<string>> SubscribeAsync(
        BrokerConnection connection, ImmutableArray<string> had, SplitTopics split, CancellationToken stop)
    {
        // A filter that is about to come back from the partitions is needed before it does.
        var wanted = context.Bus.Requests.Filters.RemoveRange(split.Filters.Intersect(context.Split.Wanted.Filters));
        if (context.Split.IsActive)
        {
            wanted = wanted.Add(InboxTopics.Marks(fleet));
        }

        foreach (var filter in wanted)
        {
            await connection.SubscribeAsync(filter, RequestRoutes.ComputeIdentifier(filter), retained: false, stop);
        }

        foreach (var filter in had.Except(wanted))
        {
            await connection.UnsubscribeAsync(filter).WaitAsync(stop);
        }

        return wanted;
    }

    public void Notice(BrokerConnection connection, MqttApplicationMessage message)
    {
    }

    public Treatment Sort(MqttApplicationMessage message, SplitTopics split)
    {
        var isWanted = context.Bus.Requests.Wants(message.Topic, message.SubscriptionIdentifiers ?? []);
        return isWanted && !split.Covers(message.Topic) ? Treatment.Handle : Treatment.PassOver;
    }

    public Task<bool> IsForStrangerAsync(string topic) => Task.FromResult(false);

    public async Task MeetOthersAsync(BusMessage message, long place, SessionProgress progress, CancellationToken abandoned)
    {
        // A partition may be waiting at an earlier message that this session never got.
        progress.Reach(place - 1);
        await context.Leases.WaitUntilAsync(leases => leases.OfPartitions.All(lease => lease.Reached >= place), abandoned);
        await context.Bus.Requests.HandleAsync(message);
    }

    public void RecordOpen() => context.Bus.RecordOpen();

    public void RecordInterruption() => context.Bus.InterruptionCount++;

    public void RecordFailure(BrokerException problem) => context.Bus.RecordFailure(problem);
}
