using Twin.Actors.Fleets;
using Twin.Actors.Mirrors;
using Twin.Host.ReadModel;

namespace Twin.Host.History;

/// <summary>Stores how many units have each health, as the readings of a unit whose id no real one can have.</summary>
internal sealed class FleetHealthRecorder(
    IFleet fleet, FleetView view, FleetCensus census, IReadingSink readings, TimeProvider time)
    : BackgroundService
{
    public const string FleetId = "*";

    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(5);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(Interval, time);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            // In a cluster, one node records. While units are starting or the broker is away, the counts would be wrong.
            if (census.HasCountedAll && view.IsBrokerConnected && fleet.IsResponsibleFor(FleetId))
            {
                var counts = census.Summarize().Health.Select(health => new SignalReading(health.Key, health.Value));
                readings.Add(FleetId, new SampleReadings(time.GetUtcNow().UtcDateTime, [.. counts]), isIncident: false);
            }
        }
    }
}
