using MQTTnet.Packets;
using Twin.Host.Access;

namespace Twin.Host.Mqtt.Broker;

/// <summary>What a client's CONNECT settles for its connection: its session and its keep-alive.</summary>
internal sealed class ConnectTerms
{
    /// <summary>A client is disconnected after one and a half keep-alive periods with no packet (MQTT 5, 3.1.2.10).</summary>
    private const double KeepAliveFactor = 1.5;

    /// <summary>The client identifier that was made up for a client that gave none.</summary>
    private readonly string? assignedClientId;

    /// <summary>Also rewrites the packet for MQTTnet, which takes its client identifier as the key of the session.</summary>
    public ConnectTerms(MqttConnectPacket connect, bool isMqtt5, ShownCertificate? certificate)
    {
        // A client may leave its identifier to the broker; in MQTT 3.1.1 only with a clean session (3.1.3.1).
        var mayOmitClientId = connect.CleanSession || isMqtt5;
        if (string.IsNullOrEmpty(connect.ClientId) && mayOmitClientId)
        {
            assignedClientId = $"auto-{Guid.NewGuid():N}";
            connect.ClientId = assignedClientId;
        }

        // A session belongs to its user: no one else can take it over by naming its client identifier.
        if (certificate is not null)
        {
            connect.Username = certificate.CommonName;
        }

        if (!string.IsNullOrEmpty(connect.Username) && !string.IsNullOrEmpty(connect.ClientId))
        {
            connect.ClientId = $"{connect.Username}/{connect.ClientId}";
        }

        SessionKey = connect.ClientId;

        // The keep-alive is turned off in MQTTnet, which uses the system clock and would drop everyone when it jumps.
        if (connect.KeepAlivePeriod > 0)
        {
            KeepAliveTimeout = TimeSpan.FromSeconds(connect.KeepAlivePeriod * KeepAliveFactor);
        }

        connect.KeepAlivePeriod = 0;
    }

    /// <summary>The key of the client's session: <c>user/client-id</c>, or only the identifier if there is no user.</summary>
    public string? SessionKey { get; }

    public TimeSpan KeepAliveTimeout { get; } = Timeout.InfiniteTimeSpan;

    /// <summary>Adds the assigned client identifier and the limits to an MQTT 5 CONNACK (3.2.2.3).</summary>
    public void AddTo(MqttConnAckPacket connAck)
    {
        connAck.AssignedClientIdentifier = assignedClientId;
        connAck.MaximumPacketSize = BrokerLimits.MaxPacketBytes;
        connAck.TopicAliasMaximum = 0;
    }
}
