using MQTTnet;
using MQTTnet.Protocol;
using Twin.Host.Storage;

namespace Twin.Host.Mqtt.Outside.Inbox;

/// <summary>A message of a persistent session that has not been acknowledged yet.</summary>
internal sealed record Arrival(BrokerConnection Connection, MqttApplicationMessageReceivedEventArgs Received, DateTime ArrivedAt)
{
    public MqttApplicationMessage Message => Received.ApplicationMessage;

    public bool IsAtMostOnce => Message.QualityOfServiceLevel == MqttQualityOfServiceLevel.AtMostOnce;

    /// <summary>MQTT 3.1.1 sends retained messages at each SUBSCRIBE, and sets the flag on those alone (its 3.3.1.3).</summary>
    public bool IsOldRetained => Message.Retain && !Connection.IsMqtt5;

    public InboxRow ToRow(long position)
    {
        var message = Message.ToBusMessage();
        return new InboxRow(position, Received.PacketIdentifier, message.Topic, message.Payload.ToArray(), ArrivedAt)
        {
            ExpirySeconds = (long?)message.ExpiresAfter?.TotalSeconds,
            Traceparent = message.Traceparent,
            Retain = message.Retain,
        };
    }
}
