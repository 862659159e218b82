using System.Collections.Concurrent;
using Twin.Actors.Fleets;
using Twin.Host.ReadModel;

namespace Twin.Host.Mqtt.HomeAssistant;

/// <summary>Announces each unit to Home Assistant, and withdraws it when it is removed. Only the leader publishes.</summary>
internal sealed class HomeAssistantAnnouncer(FleetView view, IFleet fleet, IMessageBus bus, TimeProvider clock)
    : BackgroundService
{
    private const int MaxBatchSize = 100;

    private static readonly TimeSpan PublishInterval = TimeSpan.FromMilliseconds(250);

    /// <summary>The set of units whose announcements are out of date. Each is in it once, however often it changes.</summary>
    private readonly ConcurrentDictionary<string, bool> staleUnits = new();
    private IDisposable? stateSubscription;

    public override Task StartAsync(CancellationToken cancellationToken)
    {
        view.UnitChanged += OnUnitChanged;
        stateSubscription = bus.Subscribe(Topics.State(Topics.Any), OnStateMessage);
        return base.StartAsync(cancellationToken);
    }

    public override Task StopAsync(CancellationToken cancellationToken)
    {
        stateSubscription?.Dispose();
        return base.StopAsync(cancellationToken);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(PublishInterval, clock);
        var isAnnouncing = false;
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            var wasAnnouncing = isAnnouncing;
            isAnnouncing = view.IsBrokerConnected && fleet.IsLeader();
            if (!isAnnouncing)
            {
                continue;
            }

            // A broker that comes back may have lost what it retained, and a new leader cannot know what went out.
            if (!wasAnnouncing)
            {
                MarkAllStale();
            }

            foreach (var units in staleUnits.Keys.Chunk(MaxBatchSize))
            {
                await bus.PublishAsync(Array.ConvertAll(units, TakeAnnouncement), stoppingToken);
            }
        }
    }

    /// <summary>The parts of a state that decide which entities a unit has.</summary>
    private static (string Chip, bool HasFailPins, int UsedChannels) GetEntityLayout(UnitState state)
    {
        var hasFailPins = (state.Expected ?? state).Fail1 is not null;
        var usedChannels = state.Channels.Count(channel => channel.Status != ChannelStatus.Unused);
        return (state.Chip, hasFailPins, usedChannels);
    }

    private void OnUnitChanged(string unit, UnitState? before, UnitState? after)
    {
        if (before is null || after is null || GetEntityLayout(before) != GetEntityLayout(after))
        {
            MarkStale(unit);
        }
    }

    /// <summary>Catches a unit that a changed fleet file removes, whose state is cleared before the view has seen it.</summary>
    private ValueTask OnStateMessage(BusMessage message)
    {
        if (message.IsEmpty && UnitId.IsValid(UnitTopic.ExtractUnit(message.Topic)))
        {
            MarkStale(UnitTopic.ExtractUnit(message.Topic));
        }

        return ValueTask.CompletedTask;
    }

    private void MarkStale(string unit) => staleUnits[unit] = true;

    private void MarkAllStale()
    {
        foreach (var state in view.AllStates())
        {
            if (state.Unit is { } unit)
            {
                MarkStale(unit);
            }
        }
    }

    /// <summary>The unit's discovery message, or an empty one that withdraws a unit that is gone.</summary>
    private BusMessage TakeAnnouncement(string unit)
    {
        // Removed before the state is read, so that a change in between marks the unit again.
        staleUnits.TryRemove(unit, out _);
        var state = view.FindState(unit);
        var payload = state is null ? [] : TwinJson.ToUtf8(HomeAssistantDevice.FromState(unit, state));
        return new BusMessage(HomeAssistantDevice.DiscoveryTopic(unit), payload) { Retain = true };
    }
}
