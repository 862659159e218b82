using MQTTnet.Exceptions;

namespace Twin.Host.Mqtt.Broker;

/// <summary>A client's fixed header announced a packet of more than <see cref="BrokerLimits.MaxPacketBytes"/>.</summary>
internal sealed class PacketTooLargeException(int bytes)
    : MqttCommunicationException($"its packet of {bytes} bytes passes the limit of {BrokerLimits.MaxPacketBytes / 1024} KiB");
