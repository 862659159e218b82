using System.Collections;
using MQTTnet.Packets;
using MQTTnet.Server;

namespace Twin.Host.Mqtt.Broker;

/// <summary>
/// Makes <c>a/+/#</c> match <c>a/b</c>, as MQTT 5, 4.7.1.2 has it and MQTTnet does not. A session with such a filter is also
/// subscribed to its parent, <c>a/+</c>. MQTTnet cannot give that subscription a Subscription Identifier.
/// </summary>
internal sealed class ParentLevelFilters(MqttServer server)
{
    private const string AllBelow = "/#";

    /// <summary>Call it before the broker starts.</summary>
    public void AttachToBroker()
    {
        server.ClientSubscribedTopicAsync += OnSubscribedAsync;
        server.InterceptingUnsubscriptionAsync += KeepNeededParentAsync;
        server.ClientUnsubscribedTopicAsync += OnUnsubscribedAsync;
    }

    /// <returns>Null for a filter that MQTTnet matches rightly.</returns>
    private static string? FindParent(string filter) =>
        filter.EndsWith("+" + AllBelow, StringComparison.Ordinal) ? filter[..^AllBelow.Length] : null;

    private static SessionFilters GetFilters(IDictionary sessionItems)
    {
        if (sessionItems[typeof(SessionFilters)] is not SessionFilters filters)
        {
            filters = new SessionFilters();
            sessionItems[typeof(SessionFilters)] = filters;
        }

        return filters;
    }

    private static Task KeepNeededParentAsync(InterceptingUnsubscriptionEventArgs unsubscribing)
    {
        var own = GetFilters(unsubscribing.SessionItems).Own;
        own.Remove(unsubscribing.Topic);
        var child = unsubscribing.Topic + AllBelow;
        if (own.Contains(child) && FindParent(child) is not null)
        {
            unsubscribing.ProcessUnsubscription = false;
        }

        return Task.CompletedTask;
    }

    private async Task OnSubscribedAsync(ClientSubscribedTopicEventArgs subscribed)
    {
        var filter = subscribed.TopicFilter;
        var filters = GetFilters(subscribed.SessionItems);
        if (filter == filters.AddedParent)
        {
            return;
        }

        filters.Own.Add(filter.Topic);
        if (FindParent(filter.Topic) is not { } parent || filters.Own.Contains(parent))
        {
            return;
        }

        filters.AddedParent = new MqttTopicFilter
        {
            Topic = parent,
            QualityOfServiceLevel = filter.QualityOfServiceLevel,
            NoLocal = filter.NoLocal,
            RetainAsPublished = filter.RetainAsPublished,
            RetainHandling = filter.RetainHandling,
        };
        await server.SubscribeAsync(subscribed.ClientId, [filters.AddedParent]);
    }

    private async Task OnUnsubscribedAsync(ClientUnsubscribedTopicEventArgs unsubscribed)
    {
        var filters = GetFilters(unsubscribed.SessionItems);
        if (FindParent(unsubscribed.TopicFilter) is { } parent && !filters.Own.Contains(parent))
        {
            await server.UnsubscribeAsync(unsubscribed.ClientId, [parent]);
        }
    }

    /// <summary>A session's packets are handled one at a time, so this needs no lock.</summary>
    private sealed class SessionFilters
    {
        /// <summary>The filters that the client itself asked for.</summary>
        public HashSet<string> Own { get; } = [];

        /// <summary>The parent that was last added. Adding it raises the same event as a client's own filter.</summary>
        public MqttTopicFilter? AddedParent { get; set; }
    }
}
