using System.Net.WebSockets;
using MQTTnet.Protocol;
using MQTTnet.Server;

namespace Twin.Host.Mqtt.Broker;

/// <summary>Sees the broker's clients off when the service stops, so that none loses its last messages.</summary>
/// <param name="clients">Those connected at any moment, each with its WebSocket if it came by one.</param>
internal sealed class BrokerShutdown(MqttServer server, IReadOnlyDictionary<ClientConnection, WebSocket?> clients, TimeSpan patience)
{
    private static readonly TimeSpan Closing = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan Glance = TimeSpan.FromMilliseconds(20);

    public async Task ToWebSocketsAsync()
    {
        await DrainAsync(client => clients.GetValueOrDefault(client) is not null);
        await Task.WhenAll(
            clients.Select(client => client.Value is { } socket ? CloseAsync(client.Key, socket) : Task.CompletedTask))
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    /// <summary>Stops the broker too.</summary>
    public async Task ToAllAsync()
    {
        await DrainAsync(_ => true);
        var reason = new MqttServerClientDisconnectOptions { ReasonCode = MqttDisconnectReasonCode.ServerShuttingDown };
        await server.StopAsync(new MqttServerStopOptions { DefaultClientDisconnectOptions = reason });
        await WhileAsync(() => clients.Count > 0, Closing);
    }

    private static async Task WhileAsync(Func<bool> busy, TimeSpan limit)
    {
        for (var waited = TimeSpan.Zero; waited < limit && busy(); waited += Glance)
        {
            await Task.Delay(Glance);
        }
    }

    /// <summary>
    /// Written is not enough. Once disconnected, a client may drop what it has read and not yet handled, as MQTTnet's does.
    /// </summary>
    private async Task DrainAsync(Func<ClientConnection, bool> leaving)
    {
        if (!server.IsStarted)
        {
            return;
        }

        var handedOver = (await server.GetClientsAsync())
            .ToDictionary(client => client.Id, client => client.Session.DeliverApplicationMessageAsync(ClientConnection.Marker));
        await WhileAsync(() => clients.Keys.Where(leaving).Any(Owed), patience);

        bool Owed(ClientConnection client) =>
            (client.Id is { } id && handedOver.GetValueOrDefault(id) is { IsCompleted: false }) || !client.Outbox.Settled;
    }

    /// <summary>An aborted WebSocket loses what it has yet to send, so its client is asked to leave first.</summary>
    private async Task CloseAsync(ClientConnection client, WebSocket socket)
    {
        try
        {
            await client.DisconnectAsync(CancellationToken.None);
            await socket.CloseOutputAsync(WebSocketCloseStatus.EndpointUnavailable, null, CancellationToken.None)
                .WaitAsync(Closing);
            await WhileAsync(() => clients.ContainsKey(client), Closing);
        }
        finally
        {
            client.Abort();
        }
    }
}
