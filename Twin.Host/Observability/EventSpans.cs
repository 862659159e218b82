using System.Diagnostics;
using Twin.Host.ReadModel;

namespace Twin.Host.Observability;

/// <summary>
/// Turns published events into spans, so that the engine needs to know nothing of tracing. Each span is the child of its
/// cause: command, threshold crossed, counter, latch, FAIL pin, publish.
/// </summary>
internal sealed class EventSpans(ActivitySource source, FleetView view)
{
    /// <summary>
    /// Bounds <see cref="causes"/>, because a unit that is removed while a protection is active leaves its entries behind.
    /// </summary>
    private const int MaxCauses = 500_000;

    private readonly Lock gate = new();

    /// <summary>The latest span of each protection that has not been released.</summary>
    private readonly Dictionary<CauseKey, CauseSpan> causes = [];

    /// <summary>Records an event's own span, and under it the span of its publishing.</summary>
    public void Record(UnitEvent unitEvent, DateTimeOffset publishStart, DateTimeOffset publishEnd)
    {
        // Every unit changes mode as it starts. That is worth a trace only when a traced command caused it.
        var isUntracedModeChange = unitEvent is ModeChanged { Traceparent: null };
        if (!source.HasListeners() || isUntracedModeChange)
        {
            return;
        }

        if (unitEvent.Unit is not { } unit || unitEvent.Time is not { } time)
        {
            return;
        }

        // A span without a parent must begin a new trace, and not join the publisher's trace.
        var publisherSpan = Activity.Current;
        Activity.Current = null;
        lock (gate)
        {
            var eventSpan = RecordEventSpan(unit, time, unitEvent);
            using var span = StartSpan("publish", ActivityKind.Producer, eventSpan, publishStart, unitEvent);
            span?.SetTag(Tags.MessagingSystem, "mqtt");
            span?.SetTag(Tags.Topic, Topics.Events(unit, unitEvent.Kind));
            span?.SetEndTime(publishEnd.UtcDateTime);
        }

        Activity.Current = publisherSpan;
    }

    private static string GetSpanName(UnitEvent unitEvent) => unitEvent switch
    {
        Detected => "threshold crossed",
        Latched => "latch",
        FailChanged => "fail pin",
        _ => unitEvent.Kind,
    };

    /// <returns>The span that stands for the event.</returns>
    private ActivityContext RecordEventSpan(string unit, DateTime time, UnitEvent unitEvent)
    {
        var hasCommandSpan = ActivityContext.TryParse(unitEvent.Traceparent, null, out var commandSpan);
        if (unitEvent is CommandApplied && hasCommandSpan)
        {
            return commandSpan;
        }

        var parent = commandSpan;
        if (FindCause(unit, unitEvent, commandSpan) is { } cause)
        {
            var latchedAfterCounting = unitEvent is Latched && cause.IsDetection && unitEvent.T > cause.VirtualSeconds;
            parent = latchedAfterCounting ? RecordCounterSpan(cause, time, unitEvent) : cause.Context;
        }

        using var span = StartSpan(GetSpanName(unitEvent), ActivityKind.Internal, parent, time, unitEvent);
        span?.SetTag(Tags.Description, unitEvent.Describe());
        span?.SetEndTime(time);

        var context = span?.Context ?? parent;
        UpdateCauses(unit, time, unitEvent, context);
        return context;
    }

    /// <summary>The span of the same protection's previous event, unless this event is in another command's trace.</summary>
    private CauseSpan? FindCause(string unit, UnitEvent unitEvent, ActivityContext commandSpan)
    {
        var subject = EventSubject.FromEvent(unitEvent);
        if (unitEvent is Detected || subject.Protection is not { } protection)
        {
            return null;
        }

        var key = new CauseKey(unit, protection, subject.Channel);
        var cause = causes.GetValueOrDefault(key) ?? causes.GetValueOrDefault(key.AnyChannel);
        if (cause is null)
        {
            return null;
        }

        var isInAnotherTrace = commandSpan != default && commandSpan.TraceId != cause.Context.TraceId;
        return isInAnotherTrace ? null : cause;
    }

    /// <summary>Records the time from a detection to its latch. No event stands for it, so it has no <c>seq</c>.</summary>
    private ActivityContext RecordCounterSpan(CauseSpan detection, DateTime latchTime, UnitEvent latch)
    {
        using var span = StartSpan("counter", ActivityKind.Internal, detection.Context, detection.Time, latch);
        if (span is null)
        {
            return detection.Context;
        }

        span.SetTag(Tags.VirtualTime, detection.VirtualSeconds);
        span.SetTag(Tags.CountedSeconds, latch.T - detection.VirtualSeconds);
        span.SetTag(Tags.Seq, null);
        span.SetEndTime(latchTime);
        return span.Context;
    }

    private void UpdateCauses(string unit, DateTime time, UnitEvent unitEvent, ActivityContext eventSpan)
    {
        var subject = EventSubject.FromEvent(unitEvent);
        if (subject.Protection is not { } protection)
        {
            return;
        }

        if (causes.Count >= MaxCauses)
        {
            causes.Clear();
        }

        var key = new CauseKey(unit, protection, subject.Channel);
        if (unitEvent is Detected or Latched)
        {
            var cause = new CauseSpan(eventSpan, time, unitEvent.T, IsDetection: unitEvent is Detected);
            causes[key] = cause;
            causes[key.AnyChannel] = cause;
        }
        else if (unitEvent is Released)
        {
            causes.Remove(key);
            causes.Remove(key.AnyChannel);
        }
    }

    private Activity? StartSpan(string name, ActivityKind kind, ActivityContext parent, DateTimeOffset start, UnitEvent unitEvent)
    {
        var span = source.StartActivity(name, kind, parent, startTime: start);
        if (span is { IsAllDataRequested: true } && unitEvent.Unit is { } unit)
        {
            var subject = EventSubject.FromEvent(unitEvent);
            span.SetTag(Tags.Unit, unit);
            span.SetTag(Tags.Chip, view.FindOutline(unit)?.Chip);
            span.SetTag(Tags.Channel, subject.Channel);
            span.SetTag(Tags.SpanProtection, subject.Protection?.Wire());
            span.SetTag(Tags.VirtualTime, unitEvent.T);
            span.SetTag(Tags.Seq, unitEvent.Seq);
        }

        return span;
    }

    /// <summary>One protection on one channel of one unit.</summary>
    private readonly record struct CauseKey(string Unit, Protection Protection, int? Channel)
    {
        /// <summary>The entry by which a latch of the whole chip finds a detection on one channel.</summary>
        public CauseKey AnyChannel => this with { Channel = null };
    }

    /// <summary>The span of a detection or a latch, which is the parent of what its protection does next.</summary>
    private sealed record CauseSpan(ActivityContext Context, DateTime Time, double VirtualSeconds, bool IsDetection);
}
