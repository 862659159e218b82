using System.Collections.Concurrent;
using Twin.Actors.Fleets;
using Twin.Host.ReadModel;

namespace Twin.Host.Mqtt.HomeAssistant;

/// <summary>Announces each of this node's units to Home Assistant, and withdraws it when it is removed.</summary>
internal sealed class HomeAssistantAnnouncer(FleetView view, IFleet fleet, IMessageBus bus, TimeProvider clock)
    : BackgroundService
{
    private const int MaxBatchSize = 100;

    private static readonly TimeSpan PublishInterval = TimeSpan.FromMilliseconds(250);

    /// <summary>The units whose announcements are out of date, each with its state, or null if it was removed.</summary>
    private readonly ConcurrentDictionary<string, UnitState?> staleUnits = new();

    /// <summary>As each unit's last state had it.</summary>
    private readonly ConcurrentDictionary<string, EntityLayout> layouts = new();

    public override Task StartAsync(CancellationToken cancellationToken)
    {
        view.UnitChanged += OnUnitChanged;
        return base.StartAsync(cancellationToken);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(PublishInterval, clock);
        var isAnnouncing = false;
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            var wasAnnouncing = isAnnouncing;
            isAnnouncing = view.IsBrokerConnected;
            if (!isAnnouncing)
            {
                continue;
            }

            // A broker that comes back may have lost what it retained.
            if (!wasAnnouncing)
            {
                MarkAllStale();
            }

            foreach (var units in staleUnits.Keys.Chunk(MaxBatchSize))
            {
                await bus.PublishAsync([.. units.Select(TakeAnnouncement).OfType<BusMessage>()], stoppingToken);
            }
        }
    }

    private static EntityLayout GetEntityLayout(UnitState state)
    {
        var hasFailPins = (state.Expected ?? state).Fail1 is not null;
        var usedChannels = state.Channels.Count(channel => channel.Status != ChannelStatus.Unused);
        return new EntityLayout(state.Chip, hasFailPins, usedChannels);
    }

    private void OnUnitChanged(string unit, UnitOutline? before, UnitState? after)
    {
        if (after is null)
        {
            layouts.TryRemove(unit, out _);
            staleUnits[unit] = null;
            return;
        }

        var layout = GetEntityLayout(after);
        if (before is null || layouts.GetValueOrDefault(unit) != layout)
        {
            layouts[unit] = layout;
            staleUnits[unit] = after;
        }
    }

    private void MarkAllStale()
    {
        foreach (var state in view.AllStates())
        {
            staleUnits.TryAdd(state.Outline.Unit, state.Read());
        }
    }

    /// <summary>The unit's discovery message, an empty one that withdraws it, or null if it has moved to another node.</summary>
    private BusMessage? TakeAnnouncement(string unit)
    {
        staleUnits.TryRemove(unit, out var state);
        if (state is not null && !fleet.IsResponsibleFor(unit))
        {
            return null;
        }

        var payload = state is null ? [] : TwinJson.ToUtf8(HomeAssistantDevice.FromState(unit, state));
        return new BusMessage(HomeAssistantDevice.DiscoveryTopic(unit), payload) { Retain = true };
    }

    /// <summary>The parts of a state that decide which entities a unit has.</summary>
    private sealed record EntityLayout(string Chip, bool HasFailPins, int UsedChannels);
}
