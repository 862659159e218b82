using System.Text;
using MQTTnet;
using MQTTnet.Protocol;

namespace Twin.Host.Mqtt.Outside;

/// <summary>What a broker's CONNACK allows (MQTT 5, 3.2.2.3). MQTT 3.1.1 states no limits, and has the defaults.</summary>
internal sealed record BrokerAllowances
{
    /// <summary>The most messages in flight, even when the broker's Receive Maximum allows more.</summary>
    private const int OwnMaxInFlight = 256;

    /// <summary>A user property's identifier, the lengths of its two strings, and the name <c>traceparent</c>.</summary>
    private const int TraceparentOverheadBytes = 1 + 2 + 2 + 11;

    public long MaxPacketBytes { get; private init; } = long.MaxValue;

    public int MaxInFlight { get; private init; } = OwnMaxInFlight;

    public bool HasQos1 { get; private init; } = true;

    public bool HasRetain { get; private init; } = true;

    public bool HasWildcards { get; private init; } = true;

    public bool HasSubscriptionIds { get; private init; }

    public bool HasSharedSubscriptions { get; private init; }

    /// <summary>Null when the broker takes the client's own.</summary>
    public TimeSpan? KeepAlive { get; private init; }

    /// <summary>Null when the broker takes the client's own.</summary>
    public TimeSpan? SessionExpiry { get; private init; }

    public static BrokerAllowances FromMqtt5(MqttClientConnectResult connAck) => new()
    {
        MaxPacketBytes = connAck.MaximumPacketSize is > 0 and var bytes ? bytes : long.MaxValue,
        MaxInFlight = connAck.ReceiveMaximum is > 0 and < OwnMaxInFlight and var count ? count : OwnMaxInFlight,
        HasQos1 = connAck.MaximumQoS != MqttQualityOfServiceLevel.AtMostOnce,
        HasRetain = connAck.RetainAvailable,
        HasWildcards = connAck.WildcardSubscriptionAvailable,
        HasSubscriptionIds = connAck.SubscriptionIdentifiersAvailable,
        HasSharedSubscriptions = connAck.SharedSubscriptionAvailable,
        KeepAlive = connAck.ServerKeepAlive > 0 ? TimeSpan.FromSeconds(connAck.ServerKeepAlive) : null,
        SessionExpiry = connAck.SessionExpiryInterval is > 0 and var seconds ? TimeSpan.FromSeconds(seconds) : null,
    };

    /// <summary>The size of a message's PUBLISH packet at QoS 1 (MQTT 5, 2.1.4 and 3.3.2).</summary>
    public static int MeasurePacket(BusMessage message)
    {
        const int TopicLengthAndPacketIdBytes = 2 + 2;
        var properties = message.Traceparent is { } trace ? TraceparentOverheadBytes + Encoding.UTF8.GetByteCount(trace) : 0;
        var header = TopicLengthAndPacketIdBytes + Encoding.UTF8.GetByteCount(message.Topic) + AddLengthField(properties);
        return 1 + AddLengthField(header + message.Payload.Length);
    }

    /// <summary>The message without the QoS or the retain flag that the broker would end the connection for.</summary>
    public BusMessage Adapt(BusMessage message)
    {
        if (HasQos1 && HasRetain)
        {
            return message;
        }

        return message with { IsAtMostOnce = message.IsAtMostOnce || !HasQos1, Retain = message.Retain && HasRetain };
    }

    /// <summary>A length is written in 7 bits to a byte (MQTT 5, 1.5.5).</summary>
    private static int AddLengthField(int length) => length switch
    {
        < 1 << 7 => length + 1,
        < 1 << 14 => length + 2,
        < 1 << 21 => length + 3,
        _ => length + 4,
    };
}
