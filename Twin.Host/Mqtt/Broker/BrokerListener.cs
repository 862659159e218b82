using System.Collections.Concurrent;
using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Net.WebSockets;
using System.Security.Authentication;
using Twin.Actors.Fleets;
using Twin.Host.Access;
using Twin.Host.Observability;

namespace Twin.Host.Mqtt.Broker;

/// <summary>
/// Starts and stops the embedded broker, accepts its clients over TCP, TLS and WebSocket, and hands each to the broker as a
/// <see cref="ClientConnection"/>.
/// </summary>
internal sealed partial class BrokerListener(
    EmbeddedBus bus,
    BrokerSignIn signIn,
    BrokerAuthorizer authorizer,
    ListeningSockets listeners,
    AccessOptions access,
    BrokerLimits limits,
    Instruments instruments,
    ErrorReporter errors,
    ILogger<BrokerListener> log) : IHostedLifecycleService
{
    private static readonly TimeSpan AcceptRetryDelay = TimeSpan.FromMilliseconds(20);

    /// <summary>The open connections, each with its WebSocket if it came by one.</summary>
    private readonly ConcurrentDictionary<ClientConnection, WebSocket?> clients = new();
    private readonly SessionTakeovers takeovers = new();

    /// <summary>The connections that are open at this moment.</summary>
    public ICollection<ClientConnection> Clients => clients.Keys;

    private BrokerShutdown Shutdown => new(bus.Server, clients, limits.DrainTimeout);

    /// <summary>Starts the broker ahead of the other hosted services, so that they can publish as they start.</summary>
    public Task StartingAsync(CancellationToken cancellationToken)
    {
        // MQTTnet runs handlers in the order added. The password comes first, so that a wrong one disconnects nobody.
        bus.Server.ValidatingConnectionAsync += signIn.CheckConnectAsync;
        bus.Server.ValidatingConnectionAsync += takeovers.EndPreviousConnectionAsync;
        bus.Server.ValidatingConnectionAsync += signIn.EndOutdatedSessionAsync;
        authorizer.AttachToBroker();
        new ParentLevelFilters(bus.Server).AttachToBroker();

        instruments.ObserveQueue("subscribers", () => Clients.Sum(client => (long)client.SendQueue.QueuedMessageCount));
        instruments.ObserveBrokerClients(() => clients.Count);
        return bus.Server.StartAsync();
    }

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    /// <summary>Lets clients in, once every part of the service that takes their messages has subscribed.</summary>
    public async Task StartedAsync(CancellationToken cancellationToken)
    {
        await bus.AnnounceOnlineAsync();
        var listener = listeners.Mqtt ?? throw new InvalidOperationException("The embedded broker has no port.");
        errors.Watch(AcceptClientsAsync(listener), ErrorPlace.EmbeddedBroker, "The broker has stopped taking clients");
    }

    /// <summary>Closes the WebSockets early: the web server stops before the broker, and would wait for them for ever.</summary>
    public async Task StoppingAsync(CancellationToken cancellationToken)
    {
        listeners.Mqtt?.Dispose();
        await bus.AnnounceOfflineAsync();
        await Shutdown.CloseWebSocketsAsync();
    }

    public Task StopAsync(CancellationToken cancellationToken) => Shutdown.StopBrokerAsync();

    public Task StoppedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    /// <summary>Serves a request for <c>/mqtt</c> until its client disconnects.</summary>
    public async Task ServeWebSocketAsync(HttpContext context)
    {
        if (!context.WebSockets.IsWebSocketRequest)
        {
            var problem = Results.Problem(
                "This is MQTT over WebSocket; connect with an MQTT client.", statusCode: StatusCodes.Status400BadRequest);
            await problem.ExecuteAsync(context);
            return;
        }

        // The subprotocol is "mqtt" (MQTT 5, section 6). Older clients offer "mqttv3.1".
        var subprotocol = context.WebSockets.WebSocketRequestedProtocols
            .FirstOrDefault(name => name.StartsWith("mqtt", StringComparison.Ordinal));
        using var webSocket = await context.WebSockets.AcceptWebSocketAsync(subprotocol);
        await using var stream = WebSocketStream.Create(webSocket, WebSocketMessageType.Binary);
        await bus.WhenReady;
        var remote = new IPEndPoint(context.Connection.RemoteIpAddress ?? IPAddress.None, context.Connection.RemotePort);
        await ServeClientAsync(stream, remote, webSocket, context.Features.Get<ShownCertificate>());
    }

    private static bool IsListenerClosed(Exception problem) =>
        problem is ObjectDisposedException or SocketException { SocketErrorCode: SocketError.OperationAborted };

    private static bool IsHandshakeFailure(Exception problem) =>
        problem is IOException or SocketException or AuthenticationException or OperationCanceledException;

    private async Task AcceptClientsAsync(Socket listener)
    {
        while (true)
        {
            try
            {
                var socket = await listener.AcceptAsync();
                errors.Watch(Task.Run(() => ServeSocketAsync(socket)), ErrorPlace.EmbeddedBroker, "A client's connection failed");
            }
            catch (Exception problem) when (IsListenerClosed(problem))
            {
                return;
            }
            catch (SocketException problem)
            {
                // Out of file descriptors, most likely; clients that leave will free some.
                errors.Count(ErrorPlace.EmbeddedBroker);
                LogCannotAccept(problem.Message);
                await Task.Delay(AcceptRetryDelay);
            }
        }
    }

    private async Task ServeSocketAsync(Socket socket)
    {
        try
        {
            socket.NoDelay = true;
            var remote = socket.RemoteEndPoint ?? new IPEndPoint(IPAddress.None, 0);
            await using var plainStream = new NetworkStream(socket);
            if (access.Tls is not { } tls)
            {
                await ServeClientAsync(plainStream, remote, webSocket: null, certificate: null);
                return;
            }

            await using var tlsStream = new SslStream(plainStream);
            var certificate = await ShakeHandsAsync(tlsStream, tls);
            await ServeClientAsync(tlsStream, remote, webSocket: null, certificate);
        }
        catch (Exception problem) when (IsHandshakeFailure(problem))
        {
            instruments.RecordRefusal(RequestChannel.Mqtt, RefusalReason.Invalid);
            LogHandshakeFailed(problem.Message);
        }
        finally
        {
            socket.Dispose();
        }
    }

    /// <returns>The client's certificate, if it showed one.</returns>
    private async Task<ShownCertificate?> ShakeHandsAsync(SslStream stream, ServerTls tls)
    {
        using var timeout = new CancellationTokenSource(limits.ConnectTimeout);
        ShownCertificate? certificate = null;
        await stream.AuthenticateAsServerAsync(tls.CreateHandshake(shown => certificate = shown), timeout.Token);
        return certificate;
    }

    /// <summary>Runs one connection through the broker, from its CONNECT to its end.</summary>
    private async Task ServeClientAsync(Stream stream, EndPoint remote, WebSocket? webSocket, ShownCertificate? certificate)
    {
        var sendQueue = new ClientSendQueue(limits.BacklogBytes, TimeProvider.System);
        using var client = new ClientConnection(stream, remote, sendQueue, bus.Retained) { Certificate = certificate };
        clients[client] = webSocket;
        try
        {
            await bus.ServeClientAsync(client);
            if (client.WasTooSlow && client.SessionKey is { } clientId)
            {
                // A resumed session would bring back the backlog. When it finds no session on reconnecting, the client knows that
                // it missed messages.
                await bus.EndSessionAsync(clientId);
            }
        }
        finally
        {
            takeovers.Forget(client);
            clients.TryRemove(client, out _);
        }

        ReportForcedDisconnect(client);
    }

    /// <summary>Counts and logs a connection that the broker ended for a limit or a protocol error.</summary>
    private void ReportForcedDisconnect(ClientConnection client)
    {
        if (client.WasTooSlow)
        {
            instruments.RecordSlowSubscriber();
            LogTooSlow(client.SessionKey, client.RemoteEndPoint, client.SendQueue.QueuedMessageCount);
        }
        else if (client.Violation is { } violation)
        {
            var reason = violation is PacketTooLargeException ? RefusalReason.TooLarge : RefusalReason.Invalid;
            instruments.RecordRefusal(RequestChannel.Mqtt, reason);
            LogViolation(client.RemoteEndPoint, violation.Message);
        }
    }

    [LoggerMessage(LogLevel.Warning,
        "Disconnected the MQTT client {Client} at {Address}: too slow, with {Waiting} messages waiting")]
    private partial void LogTooSlow(string? client, EndPoint address, int waiting);

    [LoggerMessage(LogLevel.Warning, "Disconnected the MQTT client at {Address}: {Reason}")]
    private partial void LogViolation(EndPoint address, string reason);

    [LoggerMessage(LogLevel.Warning, "Cannot accept an MQTT client: {Reason}")]
    private partial void LogCannotAccept(string reason);

    [LoggerMessage(LogLevel.Debug, "An MQTT client left before it had connected: {Reason}")]
    private partial void LogHandshakeFailed(string reason);
}
