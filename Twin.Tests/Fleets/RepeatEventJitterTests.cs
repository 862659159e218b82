using Twin.Actors.Fleets;
using static Twin.Tests.Fleets.FleetRig;

namespace Twin.Tests.Fleets;

/// <summary>Units of one partition that began to hiccup at the same moment, so that their repeats are due together.</summary>
public sealed class RepeatEventJitterTests
{
    private const int Crowd = 8;

    private static readonly string[] Neighbours =
        [.. Enumerable.Range(2, 10_000).Select(number => $"unit-{number}").Where(id => PartitionMessage.PartitionOf(id) == 0)];

    /// <summary>The strings need 23.4 V, and this puts OVP at 22.8 V. The chip holds FAIL1, so no FAIL event repeats.</summary>
    private static readonly Hiccup Flagged = new("bd81a74-reference", Part.ROvpTop, 208e3);

    /// <summary>OCP restarts this one again and again, and its FAIL1 follows.</summary>
    private static readonly Hiccup Flickering = new("bd81a34-reference", Part.RCs, 0.7);

    [Fact]
    public async Task A_crowd_does_not_let_out_its_repeats_all_at_once()
    {
        await using var rig = await StartedAsync();
        var due = await StickAsync(rig, Flagged, Crowd);

        await rig.UntilAsync(() => Heard<Detected>(rig, due) == Crowd);

        Assert.True(rig.Time.GetUtcNow() > due.AddSeconds(0.45));
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(Crowd, 0.9)]
    public async Task Repeats_are_late_by_no_more_than_is_promised(int count, double seconds)
    {
        await using var rig = await StartedAsync();
        var due = await StickAsync(rig, Flagged, count);

        await StopClockAsync(rig, due.AddSeconds(seconds), () => Heard<Detected>(rig, due) == count);

        Assert.Equal(count, Heard<Detected>(rig, due));
    }

    [Fact]
    public async Task Folded_FAIL_events_are_on_time_even_in_a_crowd()
    {
        await using var rig = await StartedAsync();
        var due = await StickAsync(rig, Flickering, Crowd);

        await StopClockAsync(rig, due, () => Heard<FailChanged>(rig, due) == Crowd);

        Assert.Equal(Crowd, Heard<FailChanged>(rig, due));
    }

    /// <returns>When their next repeats are due.</returns>
    private static async Task<DateTime> StickAsync(FleetRig rig, Hiccup hiccup, int count)
    {
        var ids = Neighbours[..count];
        var drift = new UnitCommand { Inject = new(FaultKind.PartDrift) { Part = hiccup.Part, Value = hiccup.Ohms } };
        await Task.WhenAll(ids.Select(id => rig.Fleet.PutAsync(Definition(id, $"board: {hiccup.Board}"))));
        rig.Pass(TimeSpan.FromSeconds(1));

        // Asking brings a unit up to now. One that is there already takes a command 1 µs later, so all must be there.
        await Task.WhenAll(ids.Select(rig.StateAsync));
        await Task.WhenAll(ids.Select(id => rig.Fleet.SendAsync(id, drift)));
        rig.Pass(TimeSpan.FromSeconds(3.5));

        // By the second asking, each knows how large the crowd is.
        await Task.WhenAll(ids.Select(rig.StateAsync));
        await Task.WhenAll(ids.Select(rig.StateAsync));
        var last = (await rig.HistoryAsync(ids[0]))[^1];
        Assert.NotNull(last.Repeats);
        return Assert.NotNull(last.Time).AddSeconds(1);
    }

    private static async Task StopClockAsync(FleetRig rig, DateTime at, Func<bool> until)
    {
        rig.Pass(at.AddMicroseconds(1) - rig.Time.GetUtcNow().UtcDateTime);

        // Timers count whole milliseconds, but any message has the partition look at what is due.
        await rig.Fleet.DefinitionAsync(Neighbours[0]);
        await rig.UntilAsync(until, stepMilliseconds: 0);
    }

    /// <summary>How many units have published the repeats that were due then.</summary>
    private static int Heard<T>(FleetRig rig, DateTime due)
        where T : UnitEvent => rig.Outlet.Events.OfType<T>()
            .Where(happening => happening.Repeats > 0 && happening.Time > due.AddSeconds(-0.5))
            .DistinctBy(happening => happening.Unit).Count();

    private sealed record Hiccup(string Board, Part Part, double Ohms);
}
