using System.Buffers;
using System.Text;
using MQTTnet;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Twin.Host.Mqtt;

/// <summary>Between a <see cref="BusMessage"/> and MQTTnet's message.</summary>
internal static class WireMessages
{
    private const string Traceparent = "traceparent";

    /// <param name="properties">False on MQTT 3.1.1, which has none.</param>
    public static MqttApplicationMessage ToWire(this BusMessage message, bool properties = true) => new()
    {
        Topic = message.Topic,
        Payload = new ReadOnlySequence<byte>(message.Payload),
        QualityOfServiceLevel = MqttQualityOfServiceLevel.AtLeastOnce,
        Retain = message.Retain,
        UserProperties = properties && message.Traceparent is { } trace
            ? [new MqttUserProperty(Traceparent, Encoding.UTF8.GetBytes(trace).AsMemory())]
            : null,
    };

    public static BusMessage ToBus(this MqttApplicationMessage message) =>
        new(message.Topic, message.Payload.IsSingleSegment ? message.Payload.First : message.Payload.ToArray())
        {
            Retain = message.Retain,
            Traceparent = message.UserProperties?.Find(property => property.Name == Traceparent) is { } trace
                ? Encoding.UTF8.GetString(trace.ValueBuffer.Span)
                : null,
        };
}
