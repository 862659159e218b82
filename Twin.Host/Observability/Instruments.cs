using System.Diagnostics;
using System.Diagnostics.Metrics;
using Twin.Actors.Fleets;
using Twin.Actors.Fleets.Journal;
using Twin.Host.ReadModel;

namespace Twin.Host.Observability;

/// <summary>
/// Owns the service's spans and metrics. No metric is labelled by unit, which would create a time series for every unit.
/// </summary>
internal sealed class Instruments : IDisposable
{
    /// <summary>The name of both the activity source and the meter.</summary>
    public const string Name = "BacklightTwin";

    private static readonly InstrumentAdvice<double> SecondsBuckets = new()
    {
        HistogramBucketBoundaries = [.001, .005, .01, .025, .05, .1, .25, .5, 1, 5, 30],
    };

    private readonly ActivitySource source = new(Name);
    private readonly Meter meter;
    private readonly List<(string Name, Func<long> GetDepth)> queues = [];
    private readonly TimeProvider clock;
    private readonly EventSpans eventSpans;
    private readonly Counter<long> commands;
    private readonly Counter<long> refusals;
    private readonly Counter<long> events;
    private readonly Counter<long> samples;
    private readonly Histogram<double> commandSeconds;
    private readonly Histogram<double> latenessSeconds;
    private readonly long[] undelivered = new long[Enum.GetValues<UndeliveredReason>().Length];
    private long slowSubscribers;
    private long inboxMessages;

    public Instruments(FleetView view, TimeProvider clock)
    {
        this.clock = clock;

        // The scope tells this service's meter from the meter of another service in the same process.
        meter = new Meter(new MeterOptions(Name) { Scope = view });
        eventSpans = new EventSpans(source, view);

        commands = meter.CreateCounter<long>("twin.commands", "{command}", "Commands that a unit took");
        refusals = meter.CreateCounter<long>("twin.refusals", "{request}", "Requests that were refused");
        events = meter.CreateCounter<long>("twin.events", "{event}", "Events that the broker has taken");
        samples = meter.CreateCounter<long>("twin.samples", "{sample}", "Telemetry samples that a mirror took");
        commandSeconds = meter.CreateHistogram(
            "twin.command.duration", "s", "From a command's arrival until it is stored", tags: null, SecondsBuckets);
        latenessSeconds = meter.CreateHistogram(
            "twin.event.lateness", "s", "From when an event was due until the broker had it", tags: null, SecondsBuckets);

        meter.CreateObservableGauge(
            "twin.broker.connected", () => view.IsBrokerConnected ? 1 : 0, null, "1 while the broker is there");
        meter.CreateObservableGauge("twin.queue.depth", MeasureQueues, "{item}", "What is waiting in each queue");

        // An observable counter begins at 0, so an alert sees its first increase.
        meter.CreateObservableCounter("twin.slow_subscribers", () => slowSubscribers, "{client}", "Dropped for falling behind");
        meter.CreateObservableCounter("twin.broker.undelivered", MeasureUndelivered, "{message}", "Not taken by the broker");
        meter.CreateObservableCounter("twin.inbox.messages", () => inboxMessages, "{message}", "Read in this node's sessions");
    }

    /// <summary>
    /// Makes the span the parent of everything that the command causes. Without a span, the caller's <c>traceparent</c> is
    /// passed on if it is well formed.
    /// </summary>
    public static UnitCommand PropagateTrace(Activity? span, UnitCommand command)
    {
        if (span?.Id is { } spanId)
        {
            return command with { Traceparent = spanId };
        }

        var isWellFormed = ActivityContext.TryParse(command.Traceparent, null, out _);
        return isWellFormed ? command : command with { Traceparent = null };
    }

    /// <summary>
    /// Starts a span under the caller's span, or as the root of a new trace. Null when traces are not exported.
    /// </summary>
    public Activity? StartCommandSpan(string name, RequestChannel via, UnitCommand command)
    {
        // The current span belongs to the connection that the command came by, which may live for days.
        Activity.Current = null;
        _ = ActivityContext.TryParse(command.Traceparent, null, isRemote: true, out var callerSpan);
        var kind = via == RequestChannel.Mqtt ? ActivityKind.Consumer : ActivityKind.Server;
        var span = source.StartActivity(name, kind, callerSpan);
        if (span is null)
        {
            return null;
        }

        var fault = command.Inject ?? command.Clear?.Matching;
        span.SetTag(Tags.Via, via.Wire());
        span.SetTag(Tags.CommandId, command.Id);
        span.SetTag(Tags.Description, command.Describe());
        span.SetTag(Tags.Channel, fault?.Channel);
        return span;
    }

    /// <summary>Counts a unit's answer to a command, as a command taken or as a refusal.</summary>
    public void RecordCommandResult(RequestChannel via, FleetResult result)
    {
        if (result.IsSuccess)
        {
            commands.Add(1, Label(Tags.Via, via.Wire()));
        }
        else
        {
            RecordRefusal(via, ToRefusalReason(result));
        }
    }

    public void RecordCommandDuration(TimeSpan sinceArrival) => commandSeconds.Record(sinceArrival.TotalSeconds);

    /// <summary>Counts a real unit's message, as so many samples taken or as a refusal.</summary>
    public void RecordSampleResult(RequestChannel via, FleetResult result, int sampleCount)
    {
        if (result.IsSuccess)
        {
            samples.Add(sampleCount);
        }
        else
        {
            RecordRefusal(via, ToRefusalReason(result));
        }
    }

    public void RecordRefusal(RequestChannel via, RefusalReason reason) =>
        refusals.Add(1, Label(Tags.Via, via.Wire()), Label(Tags.Reason, reason.Wire()));

    public void RecordUndelivered(UndeliveredReason reason) => Interlocked.Increment(ref undelivered[(int)reason]);

    public void RecordSlowSubscriber() => Interlocked.Increment(ref slowSubscribers);

    public void RecordInboxMessage() => Interlocked.Increment(ref inboxMessages);

    /// <summary>Counts and traces events. Call it once the broker has them, in each unit's order.</summary>
    /// <param name="began">When their publishing began.</param>
    public void RecordPublishedEvents(IEnumerable<UnitEvent> published, DateTimeOffset began)
    {
        var now = clock.GetUtcNow();
        foreach (var unitEvent in published)
        {
            var protection = EventSubject.FromEvent(unitEvent).Protection?.Wire() ?? "";
            events.Add(unitEvent.Repeats ?? 1, Label(Tags.EventType, unitEvent.Kind), Label(Tags.Protection, protection));

            // An event that stands for several repeats was held back on purpose, so it does not count as late.
            if (unitEvent is FailChanged { Time: { } due, Repeats: null })
            {
                latenessSeconds.Record(Math.Max(0, (now.UtcDateTime - due).TotalSeconds));
            }

            eventSpans.Record(unitEvent, began, now);
        }
    }

    /// <summary>A series appears with its first measurement. Unless that is 0, a rate misses the first increase.</summary>
    public void StartCountersAtZero()
    {
        samples.Add(0);
        foreach (var via in Enum.GetValues<RequestChannel>())
        {
            commands.Add(0, Label(Tags.Via, via.Wire()));
            foreach (var reason in Enum.GetValues<RefusalReason>())
            {
                refusals.Add(0, Label(Tags.Via, via.Wire()), Label(Tags.Reason, reason.Wire()));
            }
        }

        foreach (var protection in Enum.GetValues<Protection>())
        {
            events.Add(0, Label(Tags.EventType, "fail"), Label(Tags.Protection, protection.Wire()));
        }
    }

    /// <summary>Adds a queue to <c>twin.queue.depth</c>.</summary>
    public void ObserveQueue(string queue, Func<long> depth)
    {
        lock (queues)
        {
            queues.Add((queue, depth));
        }
    }

    /// <summary>Adds the gauge of the embedded broker's clients.</summary>
    public void ObserveBrokerClients(Func<int> connected) =>
        meter.CreateObservableGauge("twin.broker.clients", connected, "{client}", "Clients of the embedded broker");

    /// <summary>Adds the gauges of the whole fleet.</summary>
    public void ObserveFleet(FleetCensus census)
    {
        meter.CreateObservableGauge(
            "twin.units", () => MeasureCounts(census.Summarize().Health, Tags.Health), "{unit}", "The whole fleet by health");
        meter.CreateObservableGauge(
            "twin.protections",
            () => MeasureCounts(census.Summarize().Protections, Tags.Protection),
            "{unit}",
            "Units by protection");
    }

    /// <summary>Adds the gauges and queues of the units that run on this node.</summary>
    public void ObserveNode(IFleet fleet)
    {
        meter.CreateObservableGauge("twin.node.units", () => fleet.Status.UnitCount, "{unit}", "Units that run on this node");
        meter.CreateObservableGauge(
            "twin.lag", () => fleet.Status.Lag.TotalSeconds, "s", "How far the latest unit is behind the wall clock");
        meter.CreateObservableCounter(
            "twin.telemetry.dropped", () => MeasureDrops(fleet), "{item}", "Readings, keys, samples and messages left out");
        meter.CreateObservableGauge(
            "twin.unpublished.age",
            () => fleet.Status.UnpublishedAge.TotalSeconds,
            "s",
            "How long ago the oldest unpublished event was stored");
        ObserveQueue("journal", () => fleet.Status.JournalQueueLength);
        ObserveQueue("unpublished-events", () => fleet.Status.UnpublishedEventCount);
    }

    /// <summary>Adds the gauges of readiness, as <c>/readyz</c> judges it, and of stray states.</summary>
    public void ObserveHealth(Func<bool> isReady, Func<int> countStrays)
    {
        meter.CreateObservableGauge("twin.ready", () => isReady() ? 1 : 0, null, "1 while it can hear, store and publish");
        meter.CreateObservableGauge("twin.strays", countStrays, "{unit}", "States on the broker of units that the fleet lacks");
    }

    /// <summary>Adds the counter of caught errors and the gauge of unreadable rows. Every series begins at 0.</summary>
    public void ObserveErrors(ErrorReporter errors, SetAsideRows setAside)
    {
        IEnumerable<Measurement<long>> MeasureErrors() => Enum.GetValues<ErrorPlace>()
            .Select(place => new Measurement<long>(errors[place], Label(Tags.Place, place.Wire())));

        IEnumerable<Measurement<int>> MeasureRows() => Enum.GetValues<StoredRowKind>()
            .Select(kind => new Measurement<int>(setAside.Count(kind), Label(Tags.Kind, kind.Wire())));

        meter.CreateObservableCounter("twin.errors", MeasureErrors, "{error}", "Errors that were caught");
        meter.CreateObservableGauge("twin.rows_set_aside", MeasureRows, "{row}", "Stored rows that cannot be read");
    }

    public void Dispose()
    {
        source.Dispose();
        meter.Dispose();
    }

    private static KeyValuePair<string, object?> Label(string name, string value) => new(name, value);

    private static IEnumerable<Measurement<int>> MeasureCounts(ImmutableSortedDictionary<string, int> counts, string label) =>
        counts.Select(count => new Measurement<int>(count.Value, Label(label, count.Key)));

    private static IEnumerable<Measurement<long>> MeasureDrops(IFleet fleet) => Enum.GetValues<DropCause>()
        .Select(cause => new Measurement<long>(fleet.DropTotals[cause], Label(Tags.Cause, cause.Wire())));

    private static RefusalReason ToRefusalReason(FleetResult result) => result.Kind switch
    {
        FleetResultKind.UnknownUnit => RefusalReason.UnknownUnit,
        FleetResultKind.Unavailable => RefusalReason.Unavailable,
        _ => RefusalReason.Invalid,
    };

    private IEnumerable<Measurement<long>> MeasureUndelivered() => Enum.GetValues<UndeliveredReason>()
        .Select(reason => new Measurement<long>(undelivered[(int)reason], Label(Tags.Reason, reason.Wire())));

    private List<Measurement<long>> MeasureQueues()
    {
        lock (queues)
        {
            return queues.ConvertAll(queue => new Measurement<long>(queue.GetDepth(), Label(Tags.Queue, queue.Name)));
        }
    }
}
