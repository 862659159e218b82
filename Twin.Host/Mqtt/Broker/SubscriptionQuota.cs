using MQTTnet.Exceptions;
using MQTTnet.Packets;

namespace Twin.Host.Mqtt.Broker;

/// <summary>Bounds the number and length of one connection's topic filters. Only its reading loop uses it.</summary>
internal sealed class SubscriptionQuota
{
    private static readonly string LimitMessage =
        $"the limit is {BrokerLimits.MaxSubscriptions} subscriptions of {BrokerLimits.MaxTopicLength} characters";

    private readonly HashSet<string> filters = [];

    /// <exception cref="MqttProtocolViolationException">The client has gone past a limit.</exception>
    public void Add(MqttSubscribePacket subscribe)
    {
        filters.UnionWith(subscribe.TopicFilters.Select(filter => filter.Topic));
        var hasTooMany = filters.Count > BrokerLimits.MaxSubscriptions;
        var hasOneTooLong = subscribe.TopicFilters.Exists(filter => filter.Topic.Length > BrokerLimits.MaxTopicLength);
        if (hasTooMany || hasOneTooLong)
        {
            throw new MqttProtocolViolationException(LimitMessage);
        }
    }

    public void Remove(MqttUnsubscribePacket unsubscribe) => filters.ExceptWith(unsubscribe.TopicFilters);
}
