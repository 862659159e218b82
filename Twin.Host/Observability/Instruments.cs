using System.Diagnostics;
using System.Diagnostics.Metrics;
using Twin.Actors.Fleets;
using Twin.Host.ReadModel;

namespace Twin.Host.Observability;

/// <summary>The way by which a request came.</summary>
internal enum RequestChannel
{
    Mqtt,
    Http,
    Dashboard,
}

internal enum RefusalReason
{
    /// <summary>Unreadable, or it makes no sense for the unit.</summary>
    Invalid,
    UnknownUnit,
    Unavailable,

    /// <summary>A wrong password, role, origin or host.</summary>
    Denied,
    TooFast,
    TooLarge,
}

/// <summary>Owns the service's spans and metrics. No metric has a label for each unit.</summary>
internal sealed class Instruments : IDisposable
{
    public const string Name = "BacklightTwin";

    private readonly ActivitySource source = new(Name);
    private readonly Meter meter;
    private readonly List<(string Name, Func<long> Depth)> queues = [];
    private readonly TimeProvider clock;
    private readonly EventSpans spans;
    private readonly Counter<long> commands, refusals, events, samples;
    private readonly Histogram<double> commandSeconds, latenessSeconds;
    private long slowSubscribers;

    public Instruments(FleetView view, TimeProvider clock)
    {
        this.clock = clock;
        meter = new Meter(new MeterOptions(Name) { Scope = view });
        spans = new EventSpans(source, view);
        double[] bounds = [.001, .005, .01, .025, .05, .1, .25, .5, 1, 5, 30];
        var buckets = new InstrumentAdvice<double> { HistogramBucketBoundaries = bounds };
        commands = meter.CreateCounter<long>("twin.commands", "{command}", "Commands that a unit took");
        refusals = meter.CreateCounter<long>("twin.refusals", "{request}", "Requests that were refused");
        events = meter.CreateCounter<long>("twin.events", "{event}", "Events that the broker has taken");
        samples = meter.CreateCounter<long>("twin.samples", "{sample}", "Telemetry samples that a mirror took");
        commandSeconds = meter.CreateHistogram(
            "twin.command.duration", "s", "From a command's arrival until it is stored", null, buckets);
        latenessSeconds = meter.CreateHistogram(
            "twin.event.lateness", "s", "From when an event was due until the broker had it", null, buckets);
        meter.CreateObservableGauge(
            "twin.units", () => Each(view.Summary().Health, Tags.Health), "{unit}", "The whole fleet by health");
        meter.CreateObservableGauge(
            "twin.protections", () => Each(view.Summary().Protections, Tags.Protection), "{unit}", "Units by protection");
        meter.CreateObservableGauge("twin.broker.connected", () => view.Connected ? 1 : 0, null, "1 while the broker is there");
        meter.CreateObservableGauge("twin.queue.depth", QueueDepths, "{item}", "What is waiting in each queue");

        // Observed, so that the series begins at 0 and an alert sees its first increase.
        meter.CreateObservableCounter("twin.slow_subscribers", () => slowSubscribers, "{client}", "Dropped for falling behind");
    }

    /// <summary>
    /// The command with its span as the parent of all that it causes; with no span, the caller's, if that is well formed.
    /// </summary>
    public static UnitCommand Under(Activity? span, UnitCommand command) => command with
    {
        Traceparent = span?.Id ?? (ActivityContext.TryParse(command.Traceparent, null, out _) ? command.Traceparent : null),
    };

    /// <summary>A command's span: under the caller's, or the root of a new trace. Null when traces are not exported.</summary>
    public Activity? StartSpan(string name, RequestChannel via, UnitCommand command)
    {
        // Whatever is current belongs to the connection that the command came by, which may live for days.
        Activity.Current = null;
        _ = ActivityContext.TryParse(command.Traceparent, null, isRemote: true, out var caller);
        return source.StartActivity(name, via == RequestChannel.Mqtt ? ActivityKind.Consumer : ActivityKind.Server, caller)
            ?.SetTag(Tags.Via, via.Wire()).SetTag(Tags.CommandId, command.Id).SetTag(Tags.Description, command.Describe())
            .SetTag(Tags.Channel, (command.Inject ?? command.Clear?.Matching)?.Channel);
    }

    public void CommandAnswered(RequestChannel via, FleetResult verdict)
    {
        if (verdict.Ok)
        {
            commands.Add(1, Tag(Tags.Via, via.Wire()));
        }
        else
        {
            Refused(via, verdict);
        }
    }

    public void CommandStored(TimeSpan sinceArrival) => commandSeconds.Record(sinceArrival.TotalSeconds);

    public void SampleReceived(RequestChannel via, FleetResult verdict)
    {
        if (verdict.Ok)
        {
            samples.Add(1);
        }
        else
        {
            Refused(via, verdict);
        }
    }

    public void Refused(RequestChannel via, RefusalReason reason) =>
        refusals.Add(1, Tag(Tags.Via, via.Wire()), Tag(Tags.Reason, reason.Wire()));

    public void SlowSubscriberDropped() => Interlocked.Increment(ref slowSubscribers);

    /// <summary>Call once the broker has the events, in each unit's order.</summary>
    /// <param name="began">When the publishing of them began.</param>
    public void EventsPublished(IEnumerable<UnitEvent> published, DateTimeOffset began)
    {
        var now = clock.GetUtcNow();
        foreach (var happening in published)
        {
            var protection = EventSpans.Subject(happening).Protection?.Wire() ?? "";
            events.Add(happening.Repeats ?? 1, Tag(Tags.EventType, happening.Kind), Tag(Tags.Protection, protection));
            if (happening is FailChanged { Time: { } due, Repeats: null })
            {
                latenessSeconds.Record(Math.Max(0, (now.UtcDateTime - due).TotalSeconds));
            }

            spans.Add(happening, began, now);
        }
    }

    /// <summary>Adds a queue to <c>twin.queue.depth</c>.</summary>
    public void Watch(string queue, Func<long> depth)
    {
        lock (queues)
        {
            queues.Add((queue, depth));
        }
    }

    public void WatchClients(Func<int> connected) =>
        meter.CreateObservableGauge("twin.broker.clients", connected, "{client}", "Clients of the embedded broker");

    public void Watch(IFleet fleet)
    {
        meter.CreateObservableGauge("twin.node.units", () => fleet.Status.Units, "{unit}", "Units that run on this node");
        meter.CreateObservableGauge(
            "twin.lag", () => fleet.Status.Lag.TotalSeconds, "s", "How far the latest unit is behind the wall clock");
        meter.CreateObservableGauge(
            "twin.ready", () => fleet.Status is { Ready: true, Trouble: null } ? 1 : 0, null, "1 while commands can be taken");
        Watch("journal", () => fleet.Status.JournalQueue);
        Watch("unpublished-events", () => fleet.Status.UnpublishedEvents);
    }

    public void Dispose()
    {
        source.Dispose();
        meter.Dispose();
    }

    private static KeyValuePair<string, object?> Tag(string name, string value) => new(name, value);

    private static IEnumerable<Measurement<int>> Each(ImmutableSortedDictionary<string, int> counts, string tag) =>
        counts.Select(count => new Measurement<int>(count.Value, Tag(tag, count.Key)));

    private void Refused(RequestChannel via, FleetResult verdict) => Refused(via, verdict.Ruling switch
    {
        FleetResultKind.UnknownUnit => RefusalReason.UnknownUnit,
        FleetResultKind.Unavailable => RefusalReason.Unavailable,
        _ => RefusalReason.Invalid,
    });

    private List<Measurement<long>> QueueDepths()
    {
        lock (queues)
        {
            return queues.ConvertAll(queue => new Measurement<long>(queue.Depth(), Tag(Tags.Queue, queue.Name)));
        }
    }
}
