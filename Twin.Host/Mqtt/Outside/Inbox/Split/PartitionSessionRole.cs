using System.Text;
using MQTTnet;
using MQTTnet.Protocol;
using Twin.Actors.Fleets;
using Twin.Host.Storage;

namespace Twin.Host.Mqtt.Outside.Inbox.Split;

/// <summary>A partition's session. It reads its units' requests, and waits at each fleet command until that is done.</summary>
internal sealed class PartitionSessionRole(InboxContext context, SubscribedUnits roster, InboxLease lease) : ISessionRole
{
    private const int FiltersPerPacket = 100;

    private static readonly TimeSpan RetryDelay = TimeSpan.FromMilliseconds(500);

    private readonly string subscribeTopic = InboxTopics.Subscribe(lease.Fleet, lease.Partition);

    /// <summary>The units that were about to be added while this node had the session. The store may not have them yet.</summary>
    private ImmutableHashSet<string> newUnits = [];

    /// <summary>Why the session was last lost, until it is open again.</summary>
    public string? Problem { get; private set; }

    public string ClientId => $"twin-inbox-{lease.Fleet}-{lease.Partition}";

    public int MaxBatchSize => 250;

    public int MaxArrivals => 10_000;

    public TimeSpan SaveInterval => TimeSpan.FromMilliseconds(500);

    private SplitTopics Wanted => context.Split.Wanted;

    public async Task<ImmutableArray<string>> SubscribeAsync(
        BrokerConnection connection, ImmutableArray<string> had, SplitTopics split, CancellationToken stop)
    {
        foreach (var filter in new[] { InboxTopics.Marks(lease.Fleet), subscribeTopic, Topics.FleetCommands })
        {
            await connection.SubscribeAsync(filter, identifier: 0, retained: false, stop);
        }

        // The shared subscriptions come first, since a broker is likeliest to refuse those.
        foreach (var topic in Wanted.All)
        {
            await connection.SubscribeAsync(
                [topic.ToSharedFilter(lease.Fleet)], topic.SharedIdentifier, ChooseSharedQos(topic), retained: false, stop);
        }

        var units = await ListUnitsAsync(stop);
        await SubscribeForAsync(connection, units, stop);

        // A topic that is no longer wanted is read until the mark that hands it back.
        var unwanted = had.Except(Wanted.Texts).ToLookup(split.Texts.Contains);
        foreach (var topic in unwanted[false].Select(text => new SplitTopic(text)))
        {
            await UnsubscribeAsync(connection, topic, units).WaitAsync(stop);
        }

        if (Wanted.IsEmpty && split.IsEmpty)
        {
            await connection.UnsubscribeAsync(Topics.FleetCommands).WaitAsync(stop);
        }

        return [.. Wanted.Texts, .. unwanted[true]];
    }

    public void Notice(BrokerConnection connection, MqttApplicationMessage message)
    {
        if (message.Topic == subscribeTopic)
        {
            _ = SubscribeForNewUnitAsync(connection, Encoding.UTF8.GetString(message.Payload));
        }
    }

    public Treatment Sort(MqttApplicationMessage message, SplitTopics split)
    {
        if (message.Topic == Topics.FleetCommands)
        {
            return split.IsEmpty ? Treatment.PassOver : Treatment.Handle;
        }

        if (split.Find(message.Topic) is not { } topic)
        {
            return Treatment.PassOver;
        }

        var identifiers = message.SubscriptionIdentifiers ?? [];
        if (IsOwnCopy(identifiers, split) || IsOwnCopy(identifiers, Wanted))
        {
            return context.Bus.Requests.Wants(message.Topic, identifiers) ? Treatment.Handle : Treatment.PassOver;
        }

        var isKnown = topic.FindUnit(message.Topic) is { } unit && roster.Knows(unit) && roster.MayUse(unit, topic);
        return !isKnown && identifiers.Contains(topic.SharedIdentifier) ? Treatment.CheckForStranger : Treatment.PassOver;
    }

    public async Task<bool> IsForStrangerAsync(string topic)
    {
        if (Wanted.Find(topic) is not { } split)
        {
            return false;
        }

        if (split.FindUnit(topic) is not { } unit || !roster.MayUse(unit, split))
        {
            return true;
        }

        try
        {
            return !await roster.HasAsync(unit);
        }
        catch (FleetUnavailableException problem)
        {
            context.Errors.Report(ErrorPlace.Mqtt, "A request that may be for no unit goes unanswered", problem);
            return false;
        }
    }

    public Task MeetOthersAsync(BusMessage message, long place, SessionProgress progress, CancellationToken abandoned)
    {
        progress.Reach(place);
        return context.Leases.WaitUntilAsync(leases => leases.OfFleet.Reached >= place, abandoned);
    }

    public void RecordOpen() => Problem = null;

    public void RecordInterruption()
    {
    }

    public void RecordFailure(BrokerException problem) => Problem = problem.Message;

    /// <summary>A stranger's command waits for its refusal. Samples are too many to be acknowledged and queued twice.</summary>
    private static MqttQualityOfServiceLevel ChooseSharedQos(SplitTopic topic) => topic.Filter == Topics.Commands(Topics.Any)
        ? MqttQualityOfServiceLevel.AtLeastOnce
        : MqttQualityOfServiceLevel.AtMostOnce;

    private static bool IsOwnCopy(List<uint> identifiers, SplitTopics topics) =>
        topics.All.Any(topic => identifiers.Contains(topic.OwnIdentifier));

    private async Task<List<string>> ListUnitsAsync(CancellationToken stop)
    {
        while (true)
        {
            try
            {
                var known = await roster.ListAsync(lease.Partition).WaitAsync(stop);
                return [.. known.Union(newUnits)];
            }
            catch (FleetUnavailableException problem)
            {
                context.Errors.Report(ErrorPlace.Mqtt, "A partition's units cannot be listed for its session", problem);
                await Task.Delay(RetryDelay, stop);
            }
        }
    }

    private async Task SubscribeForAsync(BrokerConnection connection, List<string> units, CancellationToken stop)
    {
        foreach (var topic in Wanted.All)
        {
            var filters = units.Where(unit => roster.MayUse(unit, topic)).Select(topic.ToUnitFilter);
            foreach (var packet in filters.Chunk(FiltersPerPacket))
            {
                const MqttQualityOfServiceLevel Qos = MqttQualityOfServiceLevel.AtLeastOnce;
                await connection.SubscribeAsync(packet, topic.OwnIdentifier, Qos, retained: false, stop);
            }
        }
    }

    private async Task UnsubscribeAsync(BrokerConnection connection, SplitTopic topic, List<string> units)
    {
        foreach (var packet in units.Select(topic.ToUnitFilter).Chunk(FiltersPerPacket))
        {
            await connection.UnsubscribeAsync(packet);
        }

        if (!Wanted.Filters.Contains(topic.Filter))
        {
            await connection.UnsubscribeAsync(topic.ToSharedFilter(lease.Fleet));
        }
    }

    private async Task SubscribeForNewUnitAsync(BrokerConnection connection, string unit)
    {
        if (!UnitId.IsValid(unit) || PartitionMessage.ComputePartition(unit) != lease.Partition)
        {
            return;
        }

        ImmutableInterlocked.Update(ref newUnits, units => units.Add(unit));
        try
        {
            await SubscribeForAsync(connection, [unit], CancellationToken.None);
            var answer = new BusMessage(InboxTopics.Subscribed(lease.Fleet), Encoding.UTF8.GetBytes(unit));
            await connection.PublishAsync(answer with { IsAtMostOnce = true }, CancellationToken.None);
        }
        catch (BrokerException problem)
        {
            context.Errors.Report(ErrorPlace.BrokerLink, $"The topics of {unit} could not be subscribed to", problem);
        }
    }
}
