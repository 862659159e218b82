using Twin.Host.ReadModel;

namespace Twin.Host.Mqtt.Endpoints;

/// <summary>Tells the <see cref="FleetView"/> whether the broker is connected.</summary>
internal sealed class BrokerWatch(FleetView view, IMessageBus bus, TimeProvider clock) : BackgroundService
{
    private static readonly TimeSpan CheckInterval = TimeSpan.FromMilliseconds(250);

    public override Task StartAsync(CancellationToken cancellationToken)
    {
        view.IsBrokerConnected = bus.UnavailableReason is null;
        return base.StartAsync(cancellationToken);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(CheckInterval, clock);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            view.IsBrokerConnected = bus.UnavailableReason is null;
        }
    }
}
