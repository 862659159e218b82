using Microsoft.Extensions.Time.Testing;
using Twin.Actors.Fleets;
using Twin.Host.ReadModel;

namespace Twin.Tests.ReadModel;

/// <summary>The order, counts and event feed of the fleet view, given states and events directly.</summary>
public sealed class FleetViewTests
{
    private readonly FakeTimeProvider clock = new(SampleStates.Noon);
    private readonly FleetView view;

    public FleetViewTests() => view = new FleetView(clock);

    [Fact]
    public void Units_are_in_natural_order_and_only_identical_ids_are_the_same_unit()
    {
        string[] ids = ["A-1", "a-01", "a-1", "a-2", "a-10", "a-10.5", "a-99999999999999999999999", "b", "B2"];
        foreach (var id in ids.Reverse())
        {
            view.Apply(id, SampleStates.Create(id));
        }

        Assert.Equal(ids, view.AllStates().Select(state => state.Read().Unit));
    }

    [Fact]
    public void A_state_that_was_handed_out_stays_as_it_was_when_the_next_overwrites_it()
    {
        var labels = ImmutableSortedDictionary.Create<string, string>().Add("site", "Kyoto");
        var latch = new ProtectionState(Protection.LedOpen, Channel: 2, ProtectionStatus.Latched);
        var first = SampleStates.Create("a", Health.Degraded, latch) with { Labels = labels, Vout = 23.4 };
        var second = SampleStates.Create("a") with { Seq = 2 };

        view.Apply("a", first);
        var handedOut = view.FindState("a");
        view.Apply("a", second);

        Assert.Equal(TwinJson.ToText(first), TwinJson.ToText(handedOut));
        Assert.Equal(TwinJson.ToText(second), TwinJson.ToText(view.FindState("a")));
    }

    [Fact]
    public void Counts_follow_changes_and_removals_and_count_a_unit_once_for_a_protection()
    {
        ProtectionState[] shorts =
            [new(Protection.LedShort, 1, ProtectionStatus.Latched), new(Protection.LedShort, 2, ProtectionStatus.Counting)];
        view.Apply("a", SampleStates.Create("a"));
        view.Apply(
            "b", SampleStates.Create("b", Health.Failed, new ProtectionState(Protection.Scp, null, ProtectionStatus.Latched)));
        view.Apply("a", SampleStates.Create("a", Health.Degraded, shorts));
        view.Apply("b", null);

        var summary = new FleetCensus(view, new NoPeers(), clock).Summarize();
        Assert.Equal(1, summary.Units);
        Assert.Equal(0, summary.Health["ok"]);
        Assert.Equal(1, summary.Health["degraded"]);
        Assert.Equal(0, summary.Health["failed"]);
        Assert.Equal(1, summary.Protections["led-short"]);
        Assert.Equal(0, summary.Protections["scp"]);
    }

    [Fact]
    public void A_stale_state_is_ignored_but_one_from_a_service_restarted_on_an_empty_store_is_not()
    {
        view.Apply("a", SampleStates.Create("a", Health.Failed) with { Seq = 9 });
        view.Apply("a", SampleStates.Create("a") with { Seq = 8, Time = SampleStates.Noon.AddSeconds(-1) });
        Assert.Equal(9, view.FindState("a")?.Seq);

        view.Apply("a", SampleStates.Create("a") with { Seq = 2, Time = SampleStates.Noon.AddHours(1) });
        Assert.Equal(2, view.FindState("a")?.Seq);
    }

    [Fact]
    public void The_feed_is_bounded_and_counts_an_event_that_comes_twice_once()
    {
        for (var seq = 1; seq <= 600; seq++)
        {
            view.Apply(OvpFailEvent(seq));
            view.Apply(OvpFailEvent(seq));
        }

        Assert.Equal(Enumerable.Range(571, 30).Reverse(), view.RecentEvents().Select(unitEvent => (int)unitEvent.Seq));
        Assert.Equal(600, view.FaultsByMinute()[^1].Counts[Protection.Ovp]);
    }

    [Fact]
    public void Faults_leave_the_chart_after_an_hour_and_a_folded_event_counts_for_all_that_it_stands_for()
    {
        view.Apply(OvpFailEvent(1) with { Repeats = 40 });
        clock.Advance(TimeSpan.FromMinutes(59));
        var oldestMinute = view.FaultsByMinute()[0];
        Assert.Equal(SampleStates.Noon, oldestMinute.Start);
        Assert.Equal(40, oldestMinute.Counts[Protection.Ovp]);

        clock.Advance(TimeSpan.FromMinutes(1));
        Assert.All(view.FaultsByMinute(), minute => Assert.Empty(minute.Counts));
    }

    private static FailChanged OvpFailEvent(int seq) =>
        new(FailPin.Fail1, Asserted: true, Protection.Ovp) { Unit = "a", Seq = seq, Time = SampleStates.Noon };
}
