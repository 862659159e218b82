using Twin.Actors.Fleets;
using Twin.Host.ReadModel;

namespace Twin.Host.Mqtt.Endpoints;

/// <summary>Publishes <c>fleet/summary</c> from the leader, when its counts change and once a minute.</summary>
internal sealed class SummaryTopic(FleetView view, FleetCensus census, IFleet fleet, IMessageBus bus, TimeProvider clock)
    : BackgroundService
{
    private static readonly TimeSpan CheckInterval = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan HeartbeatInterval = TimeSpan.FromSeconds(60);

    private FleetSummary? lastPublished;
    private long lastPublishedTimestamp;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(CheckInterval, clock);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            var mayPublish = view.IsBrokerConnected && fleet.IsLeader() && fleet.Status.IsReady && census.HasCountedAll;
            if (!mayPublish)
            {
                // A broker that comes back may have lost what it retained, so the next summary goes out whatever it says.
                lastPublished = null;
                continue;
            }

            await census.RefreshAsync();
            var summary = census.Summarize();
            if (HasChanged(summary) || clock.GetElapsedTime(lastPublishedTimestamp) >= HeartbeatInterval)
            {
                await bus.PublishAsync(BusMessage.CreateJson(Topics.FleetSummary, summary) with { Retain = true }, stoppingToken);
                lastPublished = summary;
                lastPublishedTimestamp = clock.GetTimestamp();
            }
        }
    }

    private bool HasChanged(FleetSummary summary)
    {
        if (lastPublished is null)
        {
            return true;
        }

        return !summary.Health.SequenceEqual(lastPublished.Health)
            || !summary.Protections.SequenceEqual(lastPublished.Protections);
    }
}
