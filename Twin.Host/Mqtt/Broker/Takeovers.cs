using MQTTnet.Protocol;
using MQTTnet.Server;

namespace Twin.Host.Mqtt.Broker;

/// <summary>
/// Ends a client's old connection before its new one gets the session. MQTTnet does it the other way round: it queues the
/// unacknowledged messages again while the old connection still takes them, and then marks the session as away.
/// </summary>
internal sealed class Takeovers
{
    private readonly Dictionary<string, ClientConnection> holders = [];

    /// <summary>Goes after the <see cref="BrokerAuthorizer"/>, so that no stranger can put a client out.</summary>
    public Task MakeWayAsync(ValidatingConnectionEventArgs connection)
    {
        if (connection is not
            { ReasonCode: MqttConnectReasonCode.Success, ChannelAdapter: ClientConnection { Id: { Length: > 0 } id } client })
        {
            return Task.CompletedTask;
        }

        ClientConnection? old;
        lock (holders)
        {
            old = holders.GetValueOrDefault(id);
            holders[id] = client;
        }

        return old?.GiveWayAsync() ?? Task.CompletedTask;
    }

    public void Left(ClientConnection client)
    {
        lock (holders)
        {
            if (client.Id is { } id && holders.GetValueOrDefault(id) == client)
            {
                holders.Remove(id);
            }
        }
    }
}
