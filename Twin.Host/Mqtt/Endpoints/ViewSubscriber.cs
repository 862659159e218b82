using System.Text.Json;
using Twin.Actors.Fleets;
using Twin.Host.ReadModel;

namespace Twin.Host.Mqtt.Endpoints;

/// <summary>
/// Feeds the <see cref="FleetView"/> from the state and event topics, as any outside dashboard would, so that it holds the
/// units of every node. It also tells the view whether the broker is connected.
/// </summary>
internal sealed class ViewSubscriber(
    FleetView view, StrayStates strays, EchoProbe probe, IMessageBus bus, MqttOptions options, TimeProvider clock,
    ErrorReporter errors)
    : BackgroundService
{
    private static readonly TimeSpan BrokerCheckInterval = TimeSpan.FromMilliseconds(250);

    private readonly List<IDisposable> subscriptions = [];

    private bool IsBusAvailable => bus.UnavailableReason is null;

    public override Task StartAsync(CancellationToken cancellationToken)
    {
        Subscribe(Topics.State(Topics.Any), ApplyState);
        foreach (var kind in EventFeed.EventTypes)
        {
            Subscribe(Topics.Events(Topics.Any, kind), ApplyEvent);
        }

        view.SetBrokerConnected(IsBusAvailable);
        return base.StartAsync(cancellationToken);
    }

    public override Task StopAsync(CancellationToken cancellationToken)
    {
        foreach (var subscription in subscriptions)
        {
            subscription.Dispose();
        }

        return base.StopAsync(cancellationToken);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(BrokerCheckInterval, clock);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            var isConnected = IsBusAvailable;
            if (view.IsBrokerConnected != isConnected)
            {
                view.SetBrokerConnected(isConnected);
            }
        }
    }

    private static bool IsStateOf(string unit, UnitState state) =>
        state.Unit == unit && state.Chip is not null && UnitId.IsValid(unit);

    /// <summary>On an outside broker anyone may have published the message, so one that cannot be read is only logged.</summary>
    private void Subscribe(string filter, Action<BusMessage> apply)
    {
        subscriptions.Add(bus.Subscribe(filter, OnMessage));

        ValueTask OnMessage(BusMessage message)
        {
            try
            {
                apply(message);
            }
            catch (Exception problem) when (problem is JsonException or NotSupportedException)
            {
                errors.Report(ErrorPlace.Mqtt, $"Ignored a message on {message.Topic}", problem);
            }

            return ValueTask.CompletedTask;
        }
    }

    private void ApplyState(BusMessage message)
    {
        if (message.State is { Unit: { } ownUnit } ownState)
        {
            view.Apply(ownUnit, ownState);
            return;
        }

        probe.RecordHeard();

        // An empty payload means that the unit has been removed.
        var unit = UnitTopic.ExtractUnit(message.Topic);
        var state = message.Payload.IsEmpty ? null : TwinJson.Read<UnitState>(message.Payload.Span);
        if (state is not null && !IsStateOf(unit, state))
        {
            throw new JsonException("It is not the state of the unit that its topic names.");
        }

        // Only the service can publish a state on the embedded broker, so that has no strays.
        if (options.OutsideBroker is null)
        {
            view.Apply(unit, state);
        }
        else
        {
            strays.Offer(unit, state);
        }
    }

    private void ApplyEvent(BusMessage message) => view.Apply(message.Event ?? TwinJson.Read<UnitEvent>(message.Payload.Span));
}
