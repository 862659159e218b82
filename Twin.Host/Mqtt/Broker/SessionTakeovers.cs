using MQTTnet.Protocol;
using MQTTnet.Server;

namespace Twin.Host.Mqtt.Broker;

/// <summary>
/// Ends a client's old connection before its new one gets the session (MQTT 5, 3.1.4). MQTTnet does it the other way round:
/// it queues the unacknowledged messages again while the old connection still takes them, and then marks the session as
/// disconnected.
/// </summary>
internal sealed class SessionTakeovers
{
    /// <summary>
    /// The newest connection of each session. It is swapped under a lock, so that simultaneous connections form a chain in which
    /// each waits for the previous one.
    /// </summary>
    private readonly Dictionary<string, ClientConnection> connectionsById = [];

    /// <summary>Holds up an accepted CONNECT until the broker is done with the session's previous connection.</summary>
    public Task EndPreviousConnectionAsync(ValidatingConnectionEventArgs connecting)
    {
        var isAccepted = connecting.ReasonCode == MqttConnectReasonCode.Success;
        if (!isAccepted || connecting.ChannelAdapter is not ClientConnection client || string.IsNullOrEmpty(client.SessionKey))
        {
            return Task.CompletedTask;
        }

        ClientConnection? previous;
        lock (connectionsById)
        {
            previous = connectionsById.GetValueOrDefault(client.SessionKey);
            connectionsById[client.SessionKey] = client;
        }

        return previous?.EndForTakeoverAsync() ?? Task.CompletedTask;
    }

    /// <summary>Forgets a connection that has ended, unless a newer one has taken its place.</summary>
    public void Forget(ClientConnection client)
    {
        lock (connectionsById)
        {
            if (client.SessionKey is { } id && connectionsById.GetValueOrDefault(id) == client)
            {
                connectionsById.Remove(id);
            }
        }
    }
}
