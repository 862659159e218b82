using Twin.Actors.Fleets;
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
    IFleet fleet,
    FleetView view,
    MessageRouter router,
    DeviceReporter reporter,
    Instruments instruments,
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
            subscriptions.Add(bus.Subscribe(filter, message => OnMessage(message, earlier), skipRetained: true));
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

    /// <summary>Reads a message on a unit's own telemetry topic, if a mapping is meant for it.</summary>
    /// <returns>False if it is to be read as the service's own payload.</returns>
    public bool TakeIfMapped(string unit, BusMessage message)
    {
        var isMapped = !router.Routes.IsEmpty && router.MapsOwnTopic(unit, id => view.FindState(id) is not null);
        if (isMapped)
        {
            Read(message);
        }

        return isMapped;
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

            if (replies.PendingCount < MaxPendingReports)
            {
                lock (orderGate)
                {
                    Send(router.Tick(clock.GetUtcNow().UtcDateTime, IsRunHere));
                }
            }
        }
    }

    private bool IsRunHere(string unit) => fleet.IsResponsibleFor(unit) && view.FindState(unit) is not null;

    /// <param name="earlier">A message comes once for each filter that it matches, and is read for the first of them.</param>
    private ValueTask OnMessage(BusMessage message, TopicPattern[] earlier)
    {
        var isServices = message.Topic.StartsWith(Topics.Root, StringComparison.Ordinal);
        if (!isServices && !earlier.Any(filter => filter.Match(message.Topic) is not null))
        {
            Read(message);
        }

        return ValueTask.CompletedTask;
    }

    private void Read(BusMessage message)
    {
        if (replies.PendingCount >= MaxPendingReports)
        {
            instruments.RecordRefusal(RequestChannel.Mqtt, RefusalReason.Unavailable);
            return;
        }

        if (orderGate is null)
        {
            Route(message);
            return;
        }

        lock (orderGate)
        {
            Route(message);
        }
    }

    private void Route(BusMessage message)
    {
        var received = new ReceivedMessage(message.Topic, message.Payload, clock.GetUtcNow().UtcDateTime);
        var routed = router.Read(received, reporter.IsConcernedWith);
        Send(routed);
        foreach (var problem in routed.Problems)
        {
            RecordProblem(message.Topic, problem);
        }
    }

    private void Send(RoutedMessage routed)
    {
        foreach (var heard in routed.Units.Values)
        {
            replies.Add(heard.Unit, ReportAsync(heard));
        }

        // Mappings that overlap may each make the same request.
        var requests = routed.Requests.DistinctBy(request => request.Topic);
        foreach (var request in requests.Where(request => fleet.IsResponsibleFor(request.Owner)))
        {
            var outgoing = new BusMessage(request.Topic, request.Payload) { IsAtMostOnce = true };
            replies.Add(request.Topic, Task.FromResult<BusMessage?>(outgoing));
        }
    }

    /// <returns>The reply, if there is to be one. It never fails, as <see cref="ReplyQueue"/> requires.</returns>
    private async Task<BusMessage?> ReportAsync(HeardUnit heard)
    {
        string? error;
        try
        {
            error = await reporter.ReportAsync(heard);
        }
        catch (Exception problem)
        {
            LogFailed(problem, heard.Unit);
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

    [LoggerMessage(LogLevel.Error, "A message of {Unit} failed")]
    private partial void LogFailed(Exception problem, string unit);
}
