using Twin.Actors.Fleets;
using Twin.Host.ReadModel;

namespace Twin.Host.Mqtt.Endpoints;

/// <summary>Keeps <c>fleet/summary</c> up to date, from the node that leads.</summary>
internal sealed class SummaryTopic(FleetView view, IFleet fleet, IMessageBus bus, TimeProvider clock) : BackgroundService
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(60);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(Interval, clock);
        FleetSummary? published = null;
        long publishedAt = 0;
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            if (!view.Connected || !fleet.Leads() || !fleet.Status.Ready)
            {
                // A broker that comes back may have lost what it retained.
                published = null;
            }
            else if (view.Summary() is var summary
                && (!SameCounts(summary, published) || clock.GetElapsedTime(publishedAt) >= Heartbeat))
            {
                await bus.PublishAsync(BusMessage.Json(Topics.FleetSummary, summary) with { Retain = true }, stoppingToken);
                (published, publishedAt) = (summary, clock.GetTimestamp());
            }
        }
    }

    private static bool SameCounts(FleetSummary one, FleetSummary? other) =>
        other is not null && one.Health.SequenceEqual(other.Health) && one.Protections.SequenceEqual(other.Protections);
}
