using System.Collections.Concurrent;
using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Net.WebSockets;
using System.Security.Authentication;
using Twin.Host.Access;
using Twin.Host.Observability;

namespace Twin.Host.Mqtt.Broker;

/// <summary>Runs the embedded broker, and brings it its clients over TCP, TLS and WebSocket.</summary>
internal sealed partial class BrokerPorts(
    EmbeddedBus bus, BrokerAuthorizer doorman, Listeners listeners, AccessOptions access, BrokerLimits limits,
    Instruments instruments, ILogger<BrokerPorts> log) : IHostedLifecycleService
{
    private static readonly TimeSpan AcceptPause = TimeSpan.FromMilliseconds(20);

    private readonly ConcurrentDictionary<ClientConnection, WebSocket?> clients = new();
    private readonly Takeovers takeovers = new();
    private readonly SslStreamCertificateContext? certificate =
        access.Tls is { } tls ? SslStreamCertificateContext.Create(tls.Certificate, tls.Chain, offline: true) : null;

    public ICollection<ClientConnection> Clients => clients.Keys;

    private BrokerShutdown Farewell => new(bus.Server, clients, limits.Parting);

    public Task StartingAsync(CancellationToken cancellationToken)
    {
        doorman.TakePost();
        bus.Server.ValidatingConnectionAsync += takeovers.MakeWayAsync;
        instruments.Watch("subscribers", () => Clients.Sum(client => (long)client.Outbox.Count));
        instruments.WatchClients(() => clients.Count);
        return bus.Server.StartAsync();
    }

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    /// <summary>Clients are let in only now, when every part that listens for their messages has subscribed.</summary>
    public async Task StartedAsync(CancellationToken cancellationToken)
    {
        await bus.OpenAsync();
        _ = AcceptAsync(listeners.Mqtt ?? throw new InvalidOperationException("The embedded broker has no port."));
    }

    /// <summary>The web server stops first, and would wait for its WebSockets for ever.</summary>
    public async Task StoppingAsync(CancellationToken cancellationToken)
    {
        listeners.Mqtt?.Dispose();
        await bus.AnnounceStopAsync();
        await Farewell.ToWebSocketsAsync();
    }

    public Task StopAsync(CancellationToken cancellationToken) => Farewell.ToAllAsync();

    public Task StoppedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public async Task ServeWebSocketAsync(HttpContext context)
    {
        if (!context.WebSockets.IsWebSocketRequest)
        {
            await Results.Problem("This is MQTT over WebSocket; connect with an MQTT client.", statusCode: 400)
                .ExecuteAsync(context);
            return;
        }

        var protocol = context.WebSockets.WebSocketRequestedProtocols.FirstOrDefault(
            name => name.StartsWith("mqtt", StringComparison.Ordinal));
        using var socket = await context.WebSockets.AcceptWebSocketAsync(protocol);
        await using var stream = WebSocketStream.Create(socket, WebSocketMessageType.Binary);
        await bus.Ready;
        var remote = new IPEndPoint(context.Connection.RemoteIpAddress ?? IPAddress.None, context.Connection.RemotePort);
        await ServeAsync(stream, remote, socket);
    }

    private async Task AcceptAsync(Socket listener)
    {
        while (true)
        {
            try
            {
                var socket = await listener.AcceptAsync();
                _ = Task.Run(() => ServeAsync(socket));
            }
            catch (Exception problem)
                when (problem is ObjectDisposedException or SocketException { SocketErrorCode: SocketError.OperationAborted })
            {
                return;
            }
            catch (SocketException problem)
            {
                // Out of file descriptors, most likely; clients that leave will free some.
                LogCannotAccept(problem.Message);
                await Task.Delay(AcceptPause);
            }
        }
    }

    private async Task ServeAsync(Socket socket)
    {
        try
        {
            socket.NoDelay = true;
            var remote = socket.RemoteEndPoint ?? new IPEndPoint(IPAddress.None, 0);
            await using var plain = new NetworkStream(socket);
            await using var secure = certificate is null ? null : new SslStream(plain);
            if (secure is not null)
            {
                using var greeting = new CancellationTokenSource(limits.Greeting);
                await secure.AuthenticateAsServerAsync(
                    new SslServerAuthenticationOptions { ServerCertificateContext = certificate }, greeting.Token);
            }

            await ServeAsync(secure ?? (Stream)plain, remote, null);
        }
        catch (Exception problem)
            when (problem is IOException or SocketException or AuthenticationException or OperationCanceledException)
        {
            LogNoHandshake(problem.Message);
        }
        finally
        {
            socket.Dispose();
        }
    }

    private async Task ServeAsync(Stream stream, EndPoint remote, WebSocket? socket)
    {
        var queue = new ClientSendQueue(limits.BacklogBytes, TimeProvider.System);
        using var client = new ClientConnection(stream, remote, queue, bus.Retaining);
        clients[client] = socket;
        try
        {
            await bus.ServeAsync(client);
            if (client is { TooSlow: true, Id: { } id })
            {
                // Resumed, its session would bring back the backlog. A new one tells it that it has missed something.
                await bus.EndSessionAsync(id);
            }
        }
        finally
        {
            takeovers.Left(client);
            clients.TryRemove(client, out _);
        }

        if (client.TooSlow)
        {
            instruments.SlowSubscriberDropped();
            LogTooSlow(client.Id, remote, client.Outbox.Count);
        }
        else if (client.Offence is { } offence)
        {
            instruments.Refused(RequestChannel.Mqtt, offence is PacketTooLargeException ? RefusalReason.TooLarge : RefusalReason.Invalid);
            LogOffence(remote, offence.Message);
        }
    }

    [LoggerMessage(LogLevel.Warning,
        "Disconnected the MQTT client {Client} at {Address}: too slow, with {Waiting} messages waiting")]
    private partial void LogTooSlow(string? client, EndPoint address, int waiting);

    [LoggerMessage(LogLevel.Warning, "Disconnected the MQTT client at {Address}: {Reason}")]
    private partial void LogOffence(EndPoint address, string reason);

    [LoggerMessage(LogLevel.Warning, "Cannot accept an MQTT client: {Reason}")]
    private partial void LogCannotAccept(string reason);

    [LoggerMessage(LogLevel.Debug, "An MQTT client left before it had connected: {Reason}")]
    private partial void LogNoHandshake(string reason);
}
