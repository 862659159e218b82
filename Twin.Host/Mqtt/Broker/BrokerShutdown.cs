using System.Net.WebSockets;
using MQTTnet.Protocol;
using MQTTnet.Server;

namespace Twin.Host.Mqtt.Broker;

/// <summary>Disconnects the broker's clients when the service stops, once they have acknowledged their last messages.</summary>
/// <param name="clients">A live view of the open connections, each with its WebSocket if it came by one.</param>
/// <param name="drainTimeout">How long to wait for the acknowledgements.</param>
internal sealed class BrokerShutdown(
    MqttServer server, IReadOnlyDictionary<ClientConnection, WebSocket?> clients, TimeSpan drainTimeout)
{
    private static readonly TimeSpan CloseTimeout = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(20);

    /// <summary>Drains and closes the clients that came by WebSocket. Those on TCP stay connected.</summary>
    public async Task CloseWebSocketsAsync()
    {
        await DrainAsync(client => clients.GetValueOrDefault(client) is not null);

        List<Task> closing = [];
        foreach (var (client, webSocket) in clients)
        {
            if (webSocket is not null)
            {
                closing.Add(CloseWebSocketAsync(client, webSocket));
            }
        }

        await Task.WhenAll(closing).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    /// <summary>Drains every client, then stops the broker, which tells MQTT 5 clients why in a DISCONNECT.</summary>
    public async Task StopBrokerAsync()
    {
        await DrainAsync(_ => true);
        var disconnect = new MqttServerClientDisconnectOptions { ReasonCode = MqttDisconnectReasonCode.ServerShuttingDown };
        await server.StopAsync(new MqttServerStopOptions { DefaultClientDisconnectOptions = disconnect });
        await WaitWhileAsync(() => clients.Count > 0, CloseTimeout);
    }

    private static async Task WaitWhileAsync(Func<bool> condition, TimeSpan timeout)
    {
        var waited = TimeSpan.Zero;
        while (waited < timeout && condition())
        {
            await Task.Delay(PollInterval);
            waited += PollInterval;
        }
    }

    /// <summary>
    /// Waits until the chosen clients have acknowledged all their messages. Writing them to the socket is not enough: once it is
    /// disconnected, a client may drop what it has read and not yet handled, as MQTTnet's does.
    /// </summary>
    private async Task DrainAsync(Func<ClientConnection, bool> isLeaving)
    {
        if (!server.IsStarted)
        {
            return;
        }

        // A message waits first in MQTTnet's session and then in our send queue. Once the marker has passed through the session,
        // the session is empty.
        var connected = await server.GetClientsAsync();
        var markerDeliveries = connected.ToDictionary(
            client => client.Id,
            client => client.Session.DeliverApplicationMessageAsync(ClientConnection.DrainMarker));
        await WaitWhileAsync(() => clients.Keys.Where(isLeaving).Any(HasMessagesOutstanding), drainTimeout);

        bool HasMessagesOutstanding(ClientConnection client)
        {
            var markerDelivery = client.SessionKey is null ? null : markerDeliveries.GetValueOrDefault(client.SessionKey);
            var sessionHasMessages = markerDelivery is { IsCompleted: false };
            return sessionHasMessages || !client.SendQueue.IsDrained;
        }
    }

    /// <summary>An aborted WebSocket loses what it has yet to send, so the closing handshake is tried first.</summary>
    private async Task CloseWebSocketAsync(ClientConnection client, WebSocket webSocket)
    {
        try
        {
            await client.DisconnectAsync(CancellationToken.None);
            await webSocket
                .CloseOutputAsync(WebSocketCloseStatus.EndpointUnavailable, statusDescription: null, CancellationToken.None)
                .WaitAsync(CloseTimeout);
            await WaitWhileAsync(() => clients.ContainsKey(client), CloseTimeout);
        }
        finally
        {
            client.Abort();
        }
    }
}
