using Twin.Actors.Fleets;
using Twin.Host.Commands;
using Twin.Host.Formats.Mappings;
using Twin.Host.Observability;
using Twin.Host.ReadModel;

namespace Twin.Host.Mqtt.Devices;

/// <summary>
/// Takes the devices' own messages off the bus, and has the <see cref="MessageRouter"/> read them. A message that is refused is
/// answered on its unit's <c>replies</c>.
/// </summary>
internal sealed partial class DeviceInbox(
    IMessageBus bus,
    UnitRoster roster,
    MessageRouter router,
    DeviceReporter reporter,
    Instruments instruments,
    ErrorReporter errors,
    TimeProvider clock,
    ILogger<DeviceInbox> log)
    : BackgroundService
{
    /// <summary>With this many reports unanswered, the next message is dropped.</summary>
    private const int MaxPendingReports = 100_000;

    /// <summary>Each problem that is no unit's is logged once, until there have been this many.</summary>
    private const int MaxLoggedProblems = 100;

    private static readonly TimeSpan TickInterval = TimeSpan.FromMilliseconds(250);

    /// <summary>Keeps a value that is stated again from overtaking its own change. Null where no mapping holds values.</summary>
    private readonly Lock? orderGate = router.HasStatefulRoute ? new() : null;
    private readonly ReplyQueue replies = new(bus);
    private readonly List<IDisposable> subscriptions = [];
    private readonly HashSet<string> loggedProblems = [];

    public override Task StartAsync(CancellationToken cancellationToken)
    {
        // The units' own topic is heard by UnitInbox, which passes on what is mapped.
        var filters = router.ListFilters().Where(filter => filter != TopicPattern.OwnTopic.Filter).ToList();
        var patterns = filters.ConvertAll(TopicPattern.FromFilter).ToArray();
        foreach (var (index, filter) in filters.Index())
        {
            var earlier = patterns[..index];
            subscriptions.Add(bus.SubscribeToRequests(filter, message => OnMessageAsync(message, earlier)));
        }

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

    /// <summary>Whether a mapping is meant for what a unit sends on its own telemetry topic.</summary>
    public bool MapsOwnTopic(string unit) => !router.Routes.IsEmpty && router.MapsOwnTopic(unit, Exists);

    /// <summary>Completes when every unit in the message has taken its part, and any refusal has been published.</summary>
    public Task ReadAsync(BusMessage message)
    {
        if (replies.PendingCount >= MaxPendingReports && message.Delivery is null)
        {
            instruments.RecordRefusal(RequestChannel.Mqtt, RefusalReason.Unavailable);
            return Task.CompletedTask;
        }

        if (orderGate is null)
        {
            return RouteAsync(message);
        }

        lock (orderGate)
        {
            return RouteAsync(message);
        }
    }

    protected override Task ExecuteAsync(CancellationToken stoppingToken) =>
        Task.WhenAll(replies.RunAsync(stoppingToken), TickAsync(stoppingToken));

    private async Task TickAsync(CancellationToken stop)
    {
        if (orderGate is null)
        {
            return;
        }

        using var timer = new PeriodicTimer(TickInterval, clock);
        var knownLosses = 0;
        while (await timer.WaitForNextTickAsync(stop))
        {
            var losses = bus.LostConnectionCount;
            if (losses != knownLosses)
            {
                knownLosses = losses;
                router.NoteMissedMessages();
            }

            if (bus.TakesRequests && replies.PendingCount < MaxPendingReports)
            {
                lock (orderGate)
                {
                    _ = SendAsync(router.Tick(clock.GetUtcNow().UtcDateTime, Exists), delivery: null);
                }
            }
        }
    }

    private bool Exists(string unit) => roster.Contains(unit);

    /// <param name="earlier">A message comes once for each filter that it matches, and is read for the first of them.</param>
    private Task OnMessageAsync(BusMessage message, TopicPattern[] earlier)
    {
        var isServices = message.Topic.StartsWith(Topics.Root, StringComparison.Ordinal);
        var isRead = !isServices && !earlier.Any(filter => filter.Match(message.Topic) is not null);
        return isRead ? ReadAsync(message) : Task.CompletedTask;
    }

    private Task RouteAsync(BusMessage message)
    {
        var arrivedAt = message.Delivery?.ArrivedAt ?? clock.GetUtcNow().UtcDateTime;
        var routed = router.Read(new ReceivedMessage(message.Topic, message.Payload, arrivedAt), isWanted: _ => true);
        foreach (var problem in routed.Problems)
        {
            RecordProblem(message.Topic, problem);
        }

        return SendAsync(routed, message.Delivery);
    }

    private Task SendAsync(RoutedMessage routed, Delivery? delivery)
    {
        var sends = routed.Units.Values.Select(heard => replies.AddAsync(heard.Unit, ReportAsync(heard, delivery))).ToList();

        // Mappings that overlap may each make the same request.
        foreach (var request in routed.Requests.DistinctBy(request => request.Topic))
        {
            var outgoing = new BusMessage(request.Topic, request.Payload) { IsAtMostOnce = true };
            sends.Add(replies.AddAsync(request.Topic, Task.FromResult<BusMessage?>(outgoing)));
        }

        return Task.WhenAll(sends);
    }

    /// <returns>The reply, if there is to be one. It never fails, as <see cref="ReplyQueue"/> requires.</returns>
    private async Task<BusMessage?> ReportAsync(HeardUnit heard, Delivery? delivery)
    {
        string? error;
        try
        {
            error = await reporter.ReportAsync(heard, delivery);
        }
        catch (OperationCanceledException) when (delivery is { Abandoned.IsCancellationRequested: true })
        {
            // The inbox's next reader reports it.
            return null;
        }
        catch (Exception problem)
        {
            errors.ReportUnexpected(ErrorPlace.Devices, $"A message of {heard.Unit} failed", problem);
            error = "the service failed to handle this; its log says why";
        }

        if (error is null)
        {
            return null;
        }

        return BusMessage.CreateJson(Topics.Replies(heard.Unit), new CommandReply(Id: null, Ok: false, $"telemetry: {error}"));
    }

    private void RecordProblem(string topic, string problem)
    {
        instruments.RecordRefusal(RequestChannel.Mqtt, RefusalReason.Invalid);
        bool isNew;
        lock (loggedProblems)
        {
            isNew = loggedProblems.Count < MaxLoggedProblems && loggedProblems.Add(problem);
        }

        if (isNew)
        {
            LogPassedOver(Spelling.Printable(topic), problem);
        }
    }

    [LoggerMessage(LogLevel.Warning, "Passed over a message on {Topic}, or part of it: {Reason}")]
    private partial void LogPassedOver(string topic, string reason);
}
