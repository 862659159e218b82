using Twin.Host.Observability;

namespace Twin.Host.Mqtt.Broker;

/// <summary>Disconnects subscribers that have stalled, and bounds what is kept for those that are away.</summary>
internal sealed partial class SessionSweeper(
    EmbeddedBus bus, BrokerPorts ports, BrokerLimits limits, Instruments instruments, ILogger<SessionSweeper> log)
    : BackgroundService
{
    private static readonly TimeSpan Period = TimeSpan.FromMilliseconds(500);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(Period);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            foreach (var client in ports.Clients.Where(client => client.Outbox.Stalled > limits.Stall))
            {
                client.DropAsTooSlow();
            }

            await SweepAsync();
        }
    }

    private async Task SweepAsync()
    {
        var away = (await bus.Server.GetSessionsAsync())
            .Where(session => session.DisconnectedTimestamp is not null)
            .OrderBy(session => session.PendingApplicationMessagesCount);
        var (sessions, messages) = (0, 0L);
        foreach (var session in away)
        {
            var waiting = session.PendingApplicationMessagesCount;
            var asked = session.ExpiryInterval > 0 ? TimeSpan.FromSeconds(session.ExpiryInterval) : limits.Away;
            if (DateTime.UtcNow - session.DisconnectedTimestamp > (asked < limits.Away ? asked : limits.Away))
            {
                await bus.EndSessionAsync(session.Id);
            }
            else if (++sessions > limits.AwaySessions || (messages += waiting) > limits.AwayMessages)
            {
                await bus.EndSessionAsync(session.Id);
                instruments.SlowSubscriberDropped();
                LogEnded(session.Id, waiting);
            }
        }
    }

    [LoggerMessage(LogLevel.Warning, "Ended the session of {Client}, which is away with {Waiting} messages waiting")]
    private partial void LogEnded(string client, long waiting);
}
