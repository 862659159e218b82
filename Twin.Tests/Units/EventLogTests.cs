using Twin.Actors.Circuit;
using Twin.Actors.Units;

namespace Twin.Tests.Units;

/// <summary>How the event log folds events that come too often: it merges them into one event with a count of repeats.</summary>
public sealed class EventLogTests
{
    private const long Millisecond = VirtualTime.Millisecond;

    private static readonly UnitEvent OvpDetected = new Detected(Protection.Ovp);
    private static readonly UnitEvent OvpReleased = new Released(Protection.Ovp);

    private readonly EventLog log = new(new EventLogState(Seq: 0, Alike: []));

    [Fact]
    public void After_five_similar_events_in_a_second_the_rest_are_folded_and_the_last_shows_the_final_state()
    {
        AddHiccups(20);
        log.Add(OvpDetected, 40 * Millisecond);
        Assert.Equal(10, log.Events.Count);
        Assert.Equal(1010 * Millisecond, log.DueNs);

        log.Flush(log.DueNs);

        Assert.Equal(
            [OvpReleased with { Seq = 11, T = 1.01, Repeats = 15 }, OvpDetected with { Seq = 12, T = 1.01, Repeats = 16 }],
            log.Events.Skip(10));
        Assert.Equal(VirtualTime.Never, log.DueNs);
    }

    [Fact]
    public void Five_a_second_are_never_folded()
    {
        for (var n = 0; n < 50; n++)
        {
            log.Add(OvpDetected, n * 200 * Millisecond);
        }

        Assert.Equal(50, log.Events.Count(raised => raised.Repeats is null));
    }

    [Fact]
    public void A_latch_is_never_folded_and_what_led_to_it_comes_out_first()
    {
        AddHiccups(8);

        for (var n = 0; n < 7; n++)
        {
            log.Add(new Latched(Protection.Scp), 20 * Millisecond);
        }

        Assert.Equal([3, 3], log.Events.Skip(10).Take(2).Select(raised => raised.Repeats ?? 0));
        Assert.Equal(7, log.Events.Skip(12).OfType<Latched>().Count());
    }

    [Fact]
    public void A_steady_hiccup_goes_on_at_its_rate_with_one_event_of_each_kind_a_second()
    {
        AddHiccups(50);
        log.ObserveHiccup(windowNs: 100 * Millisecond, isSteady: true, nowNs: 100 * Millisecond);
        log.Flush(log.DueNs);

        log.Flush(log.DueNs);

        Assert.Equal(
            [OvpDetected with { Seq = 13, T = 2.01, Repeats = 500 }, OvpReleased with { Seq = 14, T = 2.01, Repeats = 500 }],
            log.Events.Skip(12));
    }

    /// <summary>A detection every 2 ms from time 0, each released 1 ms later.</summary>
    private void AddHiccups(int count)
    {
        for (var n = 0; n < count; n++)
        {
            var detectedNs = 2 * n * Millisecond;
            log.Add(OvpDetected, detectedNs);
            log.Add(OvpReleased, detectedNs + Millisecond);
        }
    }
}
