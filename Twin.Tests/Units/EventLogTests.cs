using Twin.Actors.Circuit;
using Twin.Actors.Units;

namespace Twin.Tests.Units;

public sealed class EventLogTests
{
    private const long Millisecond = VirtualTime.Millisecond;
    private static readonly UnitEvent Begins = new Detected(Protection.Ovp), Ends = new Released(Protection.Ovp);

    private readonly EventLog log = new(new EventLogState(0, []));

    [Fact]
    public void Past_five_alike_in_a_second_the_rest_fold_and_the_last_tells_how_it_ended()
    {
        Hiccup(times: 20);
        log.Add(Begins, 40 * Millisecond);
        Assert.Equal((10, 1010 * Millisecond), (log.Events.Count, log.DueNs));

        log.Flush(log.DueNs);

        Assert.Equal([Ends with { Seq = 11, T = 1.01, Repeats = 15 }, Begins with { Seq = 12, T = 1.01, Repeats = 16 }],
            log.Events.Skip(10));
        Assert.Equal(VirtualTime.Never, log.DueNs);
    }

    [Fact]
    public void Five_a_second_are_never_folded()
    {
        for (var n = 0; n < 50; n++)
        {
            log.Add(Begins, n * 200 * Millisecond);
        }

        Assert.Equal(50, log.Events.Count(happening => happening.Repeats is null));
    }

    [Fact]
    public void A_latch_is_never_folded_and_what_led_to_it_comes_out_first()
    {
        Hiccup(times: 8);

        for (var n = 0; n < 7; n++)
        {
            log.Add(new Latched(Protection.Scp), 20 * Millisecond);
        }

        Assert.Equal([3, 3], log.Events.Skip(10).Take(2).Select(happening => happening.Repeats ?? 0));
        Assert.Equal(7, log.Events.Skip(12).OfType<Latched>().Count());
    }

    [Fact]
    public void A_hunt_for_good_goes_on_at_its_rate_with_one_event_of_each_kind_a_second()
    {
        Hiccup(times: 50);
        log.Hunted(100 * Millisecond, forGood: true, 100 * Millisecond);
        log.Flush(log.DueNs);

        log.Flush(log.DueNs);

        Assert.Equal([Begins with { Seq = 13, T = 2.01, Repeats = 500 }, Ends with { Seq = 14, T = 2.01, Repeats = 500 }],
            log.Events.Skip(12));
    }

    private void Hiccup(int times)
    {
        for (var n = 0; n < 2 * times; n++)
        {
            log.Add(n % 2 == 0 ? Begins : Ends, n * Millisecond);
        }
    }
}
