using System.Buffers;
using System.Text;
using MQTTnet;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Twin.Host.Mqtt;

/// <summary>Converts between a <see cref="BusMessage"/> and MQTTnet's message.</summary>
internal static class MqttMessageConversions
{
    private const string TraceparentProperty = "traceparent";

    /// <summary>The message as MQTTnet publishes it.</summary>
    /// <param name="withUserProperties">False on MQTT 3.1.1, which has none.</param>
    public static MqttApplicationMessage ToMqttMessage(this BusMessage message, bool withUserProperties = true)
    {
        var wireMessage = new MqttApplicationMessage
        {
            Topic = message.Topic,
            Payload = new ReadOnlySequence<byte>(message.Payload),
            QualityOfServiceLevel =
                message.IsAtMostOnce ? MqttQualityOfServiceLevel.AtMostOnce : MqttQualityOfServiceLevel.AtLeastOnce,
            Retain = message.Retain,
        };
        if (withUserProperties && message.Traceparent is { } traceparent)
        {
            var value = Encoding.UTF8.GetBytes(traceparent).AsMemory();
            wireMessage.UserProperties = [new MqttUserProperty(TraceparentProperty, value)];
        }

        return wireMessage;
    }

    /// <summary>The message as the service sees it. It shares MQTTnet's payload where that is in one piece.</summary>
    public static BusMessage ToBusMessage(this MqttApplicationMessage message)
    {
        var payload = message.Payload.IsSingleSegment ? message.Payload.First : message.Payload.ToArray();
        var traceparent = message.UserProperties?.Find(property => property.Name == TraceparentProperty);
        return new BusMessage(message.Topic, payload)
        {
            Retain = message.Retain,
            ExpiresAfter = message.MessageExpiryInterval > 0 ? TimeSpan.FromSeconds(message.MessageExpiryInterval) : null,
            Traceparent = traceparent is null ? null : Encoding.UTF8.GetString(traceparent.ValueBuffer.Span),
        };
    }
}
