using MQTTnet.Server;
using Twin.Host.Observability;

namespace Twin.Host.Mqtt.Broker;

/// <summary>Disconnects subscribers that have stalled, and bounds the sessions that are kept for disconnected clients.</summary>
internal sealed partial class SessionSweeper(
    EmbeddedBus bus,
    BrokerListener listener,
    BrokerSignIn signIn,
    BrokerLimits limits,
    Instruments instruments,
    ILogger<SessionSweeper> log) : BackgroundService
{
    private static readonly TimeSpan SweepInterval = TimeSpan.FromMilliseconds(500);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(SweepInterval);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            DropStalledClients();
            await SweepOfflineSessionsAsync();
        }
    }

    private void DropStalledClients()
    {
        foreach (var client in listener.Clients)
        {
            if (client.SendQueue.StalledFor > limits.StallTimeout)
            {
                client.DropAsTooSlow();
            }
        }
    }

    private async Task SweepOfflineSessionsAsync()
    {
        // Sessions with the fewest waiting messages are counted first, so those with the most are ended when a limit is exceeded.
        var sessions = await bus.Server.GetSessionsAsync();
        var offlineSessions = sessions
            .Where(session => session.DisconnectedTimestamp is not null)
            .OrderBy(session => session.PendingApplicationMessagesCount);

        var sessionCount = 0;
        var messageCount = 0L;
        foreach (var session in offlineSessions)
        {
            var pendingMessages = session.PendingApplicationMessagesCount;
            if (HasExpired(session) || signIn.FindUser(session.Items) is null)
            {
                await bus.EndSessionAsync(session.Id);
                continue;
            }

            sessionCount++;
            messageCount += pendingMessages;
            if (sessionCount > limits.MaxOfflineSessions || messageCount > limits.MaxOfflineMessages)
            {
                await bus.EndSessionAsync(session.Id);
                instruments.RecordSlowSubscriber();
                LogSessionEnded(session.Id, pendingMessages);
            }
        }
    }

    /// <summary>A client may ask for less than the limit by its Session Expiry Interval (MQTT 5, 3.1.2.11.2).</summary>
    private bool HasExpired(MqttSessionStatus session)
    {
        var expiry = limits.MaxSessionExpiry;
        var requested = TimeSpan.FromSeconds(session.ExpiryInterval);
        if (requested > TimeSpan.Zero && requested < expiry)
        {
            expiry = requested;
        }

        var offlineFor = DateTime.UtcNow - session.DisconnectedTimestamp;
        return offlineFor > expiry;
    }

    [LoggerMessage(LogLevel.Warning, "Ended the session of {Client}, which is away with {Waiting} messages waiting")]
    private partial void LogSessionEnded(string client, long waiting);
}
