using System.Diagnostics;
using Twin.Host.ReadModel;

namespace Twin.Host.Observability;

/// <summary>
/// Makes spans from the event stream, each under its cause: command, threshold crossed, counter, latch, FAIL pin, publish.
/// The engine knows nothing of tracing, and a clock tick is no event, so it makes no span.
/// </summary>
internal sealed class EventSpans(ActivitySource source, FleetView view)
{
    /// <summary>Units that are removed while a protection holds leave their entries behind, so there is a bound.</summary>
    private const int MaxOpen = 500_000;

    private readonly Lock gate = new();

    /// <summary>The latest span of each protection that is under way. The entry with no channel stands for any channel.</summary>
    private readonly Dictionary<(string Unit, Protection Protection, int? Channel), Cause> open = [];

    public static (Protection? Protection, int? Channel) Subject(UnitEvent happening) => happening switch
    {
        Detected e => (e.Protection, e.Channel),
        Released e => (e.Protection, e.Channel),
        Latched e => (e.Protection, e.Channel),
        FailChanged e => (e.Protection, e.Channel),
        _ => (null, null),
    };

    public void Add(UnitEvent happening, DateTimeOffset publishing, DateTimeOffset published)
    {
        // Every unit changes mode as it starts; that is worth a trace only when someone asked for it.
        if (!source.HasListeners() || happening is ModeChanged { Traceparent: null }
            || happening is not { Unit: { } unit, Time: { } time })
        {
            return;
        }

        var outer = Activity.Current;
        Activity.Current = null;
        lock (gate)
        {
            var own = Trace(unit, time, happening);
            using var publish = Start("publish", ActivityKind.Producer, own, publishing, happening);
            publish?.SetTag(Tags.MessagingSystem, "mqtt").SetTag(Tags.Topic, Topics.Events(unit, happening.Kind))
                .SetEndTime(published.UtcDateTime);
        }

        Activity.Current = outer;
    }

    private static string NameOf(UnitEvent happening) => happening switch
    {
        Detected => "threshold crossed",
        Latched => "latch",
        FailChanged => "fail pin",
        _ => happening.Kind,
    };

    /// <returns>The event's own span.</returns>
    private ActivityContext Trace(string unit, DateTime time, UnitEvent happening)
    {
        _ = ActivityContext.TryParse(happening.Traceparent, null, out var parent);
        if (happening is CommandApplied && parent != default)
        {
            return parent;
        }

        var (protection, channel) = Subject(happening);
        if (happening is not Detected && protection is { } named && CauseOf(unit, named, channel, parent) is { } cause)
        {
            parent = happening is Latched && cause.Counting && happening.T > cause.T
                ? Counter(cause, time, happening)
                : cause.Span;
        }

        using var span = Start(NameOf(happening), ActivityKind.Internal, parent, time, happening);
        span?.SetTag(Tags.Description, happening.Describe()).SetEndTime(time);
        var own = span?.Context ?? parent;
        if (protection is { } subject)
        {
            Remember(unit, subject, channel, happening, new Cause(own, time, happening.T, Counting: happening is Detected));
        }

        return own;
    }

    /// <summary>An earlier span is the cause unless the event belongs to another command's trace.</summary>
    private Cause? CauseOf(string unit, Protection protection, int? channel, ActivityContext command) =>
        (open.GetValueOrDefault((unit, protection, channel)) ?? open.GetValueOrDefault((unit, protection, null))) is { } cause
        && (command == default || command.TraceId == cause.Span.TraceId)
            ? cause
            : null;

    private ActivityContext Counter(Cause crossing, DateTime end, UnitEvent latch)
    {
        using var span = Start("counter", ActivityKind.Internal, crossing.Span, crossing.Time, latch);
        span?.SetTag(Tags.VirtualTime, crossing.T).SetTag(Tags.CountedSeconds, latch.T - crossing.T).SetTag(Tags.Seq, null)
            .SetEndTime(end);
        return span?.Context ?? crossing.Span;
    }

    private void Remember(string unit, Protection protection, int? channel, UnitEvent happening, Cause cause)
    {
        if (open.Count >= MaxOpen)
        {
            open.Clear();
        }

        if (happening is Detected or Latched)
        {
            open[(unit, protection, channel)] = open[(unit, protection, null)] = cause;
        }
        else if (happening is Released)
        {
            open.Remove((unit, protection, channel));
            open.Remove((unit, protection, null));
        }
    }

    private Activity? Start(string name, ActivityKind kind, ActivityContext parent, DateTimeOffset at, UnitEvent happening)
    {
        var span = source.StartActivity(name, kind, parent, startTime: at);
        if (span is { IsAllDataRequested: true } && happening.Unit is { } unit)
        {
            var (protection, channel) = Subject(happening);
            span.SetTag(Tags.Unit, unit).SetTag(Tags.Chip, view.Find(unit)?.Chip).SetTag(Tags.Channel, channel)
                .SetTag(Tags.SpanProtection, protection?.Wire()).SetTag(Tags.VirtualTime, happening.T)
                .SetTag(Tags.Seq, happening.Seq);
        }

        return span;
    }

    private sealed record Cause(ActivityContext Span, DateTime Time, double T, bool Counting);
}
