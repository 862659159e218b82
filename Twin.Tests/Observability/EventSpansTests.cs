using System.Diagnostics;
using Twin.Host.Observability;
using Twin.Host.ReadModel;
using Twin.Tests.ReadModel;

namespace Twin.Tests.Observability;

public sealed class EventSpansTests : IDisposable
{
    private readonly ActivitySource source = new(nameof(EventSpansTests));
    private readonly List<Activity> made = [];
    private readonly ActivityListener listener;
    private readonly EventSpans spans;

    public EventSpansTests()
    {
        listener = new ActivityListener
        {
            ShouldListenTo = candidate => candidate == source,
            Sample = (ref _) => ActivitySamplingResult.AllDataAndRecorded,
            ActivityStopped = made.Add,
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

        Assert.Equal(["threshold crossed, counter, latch", "threshold crossed, latch"], Traces());
    }

    [Fact]
    public void What_a_later_command_causes_is_in_that_commands_trace()
    {
        var (inject, reset) =
            ($"00-{new string('a', 32)}-{new string('1', 16)}-01", $"00-{new string('b', 32)}-{new string('2', 16)}-01");
        Publish(1, new Detected(Protection.LedShort, 1) { Traceparent = inject });
        Publish(2, new Latched(Protection.LedShort, 1) { Traceparent = inject });
        Publish(3, new Released(Protection.LedShort, 1) { Traceparent = reset });

        Assert.Equal(["threshold crossed, counter, latch", "released"], Traces());
        Assert.Equal(reset, made.Single(span => span.OperationName == "released").ParentId);
    }

    public void Dispose()
    {
        listener.Dispose();
        source.Dispose();
    }

    private IEnumerable<string> Traces() => made.Where(span => span.OperationName != "publish").GroupBy(span => span.TraceId)
        .Select(trace => string.Join(", ", trace.Select(span => span.OperationName)));

    private void Publish(double seconds, UnitEvent happening)
    {
        var time = SampleStates.Noon.AddSeconds(seconds);
        spans.Add(happening with { Unit = "a", T = seconds, Time = time }, time, time);
    }
}
