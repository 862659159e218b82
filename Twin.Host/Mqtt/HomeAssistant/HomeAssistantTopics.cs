using System.Collections.Concurrent;
using Twin.Actors.Fleets;
using Twin.Host.Mqtt.Endpoints;
using Twin.Host.ReadModel;

namespace Twin.Host.Mqtt.HomeAssistant;

/// <summary>Announces each unit to Home Assistant, and withdraws it when it is removed.</summary>
internal sealed class HomeAssistantTopics(FleetView view, IFleet fleet, IMessageBus bus, TimeProvider clock) : BackgroundService
{
    private const int Batch = 100;

    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(250);

    /// <summary>The units whose announcements are out of date. Each is in it once, however often it changes.</summary>
    private readonly ConcurrentDictionary<string, bool> stale = new();
    private IDisposable? removals;

    public override Task StartAsync(CancellationToken cancellationToken)
    {
        view.UnitChanged += (unit, old, state) =>
        {
            if (old is null || state is null || Shape(old) != Shape(state))
            {
                stale[unit] = true;
            }
        };

        // A unit that a changed fleet file retires is removed before the view has ever seen it.
        removals = bus.Subscribe(Topics.State(Topics.Any), message =>
        {
            if (message.Payload.IsEmpty)
            {
                stale[ViewSubscriber.UnitOf(message.Topic)] = true;
            }

            return ValueTask.CompletedTask;
        });
        return base.StartAsync(cancellationToken);
    }

    public override Task StopAsync(CancellationToken cancellationToken)
    {
        removals?.Dispose();
        return base.StopAsync(cancellationToken);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(Interval, clock);
        var announcing = false;
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            // A broker that comes back may have lost what it retained, and a node that takes the lead cannot know what went out.
            var before = announcing;
            announcing = view.Connected && fleet.Leads();
            foreach (var unit in announcing && !before ? view.All().Select(state => state.Unit).OfType<string>() : [])
            {
                stale[unit] = true;
            }

            foreach (var units in announcing ? stale.Keys.Chunk(Batch) : [])
            {
                await bus.PublishAsync(Array.ConvertAll(units, Announcement), stoppingToken);
            }
        }
    }

    /// <summary>What decides a unit's entities.</summary>
    private static (string Chip, bool FailPins, int Channels) Shape(UnitState state) => (
        state.Chip,
        (state.Expected ?? state).Fail1 is not null,
        state.Channels.Count(channel => channel.Status != ChannelStatus.Unused));

    private BusMessage Announcement(string unit)
    {
        stale.TryRemove(unit, out _);
        var payload = view.Find(unit) is { } state ? TwinJson.ToUtf8(HomeAssistantDevice.Of(unit, state)) : [];
        return new BusMessage(HomeAssistantDevice.Topic(unit), payload) { Retain = true };
    }
}
