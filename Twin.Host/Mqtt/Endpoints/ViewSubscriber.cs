using System.Text.Json;
using Twin.Host.ReadModel;

namespace Twin.Host.Mqtt.Endpoints;

/// <summary>Feeds the <see cref="FleetView"/> from the topics that any outside dashboard would use.</summary>
internal sealed partial class ViewSubscriber(FleetView view, IMessageBus bus, TimeProvider clock, ILogger<ViewSubscriber> log)
    : BackgroundService
{
    private static readonly TimeSpan BrokerCheck = TimeSpan.FromMilliseconds(250);

    private readonly List<IDisposable> subscriptions = [];

    /// <summary>The unit that a state topic is about.</summary>
    public static string UnitOf(string topic) => topic.Split('/')[^2];

    public override Task StartAsync(CancellationToken cancellationToken)
    {
        subscriptions.Add(Subscribe(Topics.State(Topics.Any), OnState));
        subscriptions.AddRange(EventFeed.Kinds.Select(kind => Subscribe(Topics.Events(Topics.Any, kind), OnEvent)));
        view.SetConnected(bus.Trouble is null);
        return base.StartAsync(cancellationToken);
    }

    public override Task StopAsync(CancellationToken cancellationToken)
    {
        subscriptions.ForEach(subscription => subscription.Dispose());
        return base.StopAsync(cancellationToken);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(BrokerCheck, clock);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            if (view.Connected != (bus.Trouble is null))
            {
                view.SetConnected(!view.Connected);
            }
        }
    }

    private IDisposable Subscribe(string filter, Action<BusMessage> apply) => bus.Subscribe(filter, message =>
    {
        try
        {
            apply(message);
        }
        catch (Exception problem) when (problem is JsonException or NotSupportedException)
        {
            LogUnreadable(message.Topic, problem.Message);
        }

        return ValueTask.CompletedTask;
    });

    private void OnState(BusMessage message)
    {
        var unit = UnitOf(message.Topic);
        var state = message.Payload.IsEmpty ? null : TwinJson.Read<UnitState>(message.Payload.Span);
        if (state is not null && (state.Unit != unit || state.Chip is null || !UnitId.IsValid(unit)))
        {
            throw new JsonException("It is not the state of the unit that its topic names.");
        }

        view.Apply(unit, state);
    }

    private void OnEvent(BusMessage message) => view.Apply(TwinJson.Read<UnitEvent>(message.Payload.Span));

    [LoggerMessage(LogLevel.Warning, "Ignored a message on {Topic}: {Reason}")]
    private partial void LogUnreadable(string topic, string reason);
}
