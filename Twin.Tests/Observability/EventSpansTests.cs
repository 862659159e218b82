using System.Diagnostics;
using Twin.Host.Observability;
using Twin.Host.ReadModel;
using Twin.Tests.ReadModel;

namespace Twin.Tests.Observability;

/// <summary>Which span becomes the parent of which, for events that a test makes up.</summary>
public sealed class EventSpansTests : IDisposable
{
    private readonly ActivitySource source = new(nameof(EventSpansTests));
    private readonly List<Activity> finishedSpans = [];
    private readonly ActivityListener listener;
    private readonly EventSpans spans;

    public EventSpansTests()
    {
        listener = new ActivityListener
        {
            ShouldListenTo = candidate => candidate == source,
            Sample = (ref _) => ActivitySamplingResult.AllDataAndRecorded,
            ActivityStopped = finishedSpans.Add,
        };
        ActivitySource.AddActivityListener(listener);
        spans = new EventSpans(source, new FleetView(TimeProvider.System));
    }

    [Fact]
    public void Faults_that_nobody_sent_have_a_trace_each_and_a_latch_without_delay_has_no_counter()
    {
        Publish(0, new ModeChanged(Mode.Running));
        Publish(1, new Detected(Protection.Scp, 1));
        Publish(2, new Detected(Protection.LedOpen, 2));
        Publish(2, new Latched(Protection.LedOpen, 2));
        Publish(3, new Latched(Protection.Scp));

        Assert.Equal(["threshold crossed, counter, latch", "threshold crossed, latch"], DescribeTraces());
    }

    [Fact]
    public void What_a_later_command_causes_is_in_that_commands_trace()
    {
        const string Inject = "00-aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa-1111111111111111-01";
        const string Reset = "00-bbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbb-2222222222222222-01";
        Publish(1, new Detected(Protection.LedShort, 1) { Traceparent = Inject });
        Publish(2, new Latched(Protection.LedShort, 1) { Traceparent = Inject });
        Publish(3, new Released(Protection.LedShort, 1) { Traceparent = Reset });

        Assert.Equal(["threshold crossed, counter, latch", "released"], DescribeTraces());
        Assert.Equal(Reset, finishedSpans.Single(span => span.OperationName == "released").ParentId);
    }

    public void Dispose()
    {
        listener.Dispose();
        source.Dispose();
    }

    /// <summary>For each trace, the names of its spans other than those of publishing.</summary>
    private IEnumerable<string> DescribeTraces() => finishedSpans
        .Where(span => span.OperationName != "publish")
        .GroupBy(span => span.TraceId)
        .Select(trace => string.Join(", ", trace.Select(span => span.OperationName)));

    private void Publish(double seconds, UnitEvent unitEvent)
    {
        var time = SampleStates.Noon.AddSeconds(seconds);
        spans.Record(unitEvent with { Unit = "a", T = seconds, Time = time }, time, time);
    }
}
