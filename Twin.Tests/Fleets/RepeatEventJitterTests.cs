using Twin.Actors.Fleets;
using static Twin.Tests.Fleets.FleetRig;

namespace Twin.Tests.Fleets;

/// <summary>
/// Units of one partition that began to hiccup (trip a protection and recover, over and over) at the same moment, so that their
/// repeats are due together.
/// </summary>
public sealed class RepeatEventJitterTests
{
    private const int CrowdSize = 8;

    private static readonly string[] IdsInOnePartition =
    [
        .. Enumerable.Range(2, 10_000)
            .Select(number => $"unit-{number}")
            .Where(id => PartitionMessage.ComputePartition(id) == 0),
    ];

    /// <summary>The strings need 23.4 V, and this puts OVP at 22.8 V. The chip holds FAIL1, so no FAIL event repeats.</summary>
    private static readonly HiccupCause OvpHiccup = new("bd81a74-reference", Part.ROvpTop, 208e3);

    /// <summary>OCP restarts this board again and again, and its FAIL1 follows.</summary>
    private static readonly HiccupCause OcpHiccup = new("bd81a34-reference", Part.RCs, 0.7);

    [Fact]
    public async Task Many_units_do_not_publish_their_repeats_all_at_once()
    {
        await using var rig = await CreateAndStartAsync();
        var due = await StartHiccupsAsync(rig, OvpHiccup, CrowdSize);

        await rig.AdvanceUntilAsync(() => CountUnitsThatRepeated<Detected>(rig, due) == CrowdSize);

        Assert.True(rig.Time.GetUtcNow() > due.AddSeconds(0.45));
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(CrowdSize, 0.9)]
    public async Task Repeats_are_late_by_no_more_than_is_promised(int count, double seconds)
    {
        await using var rig = await CreateAndStartAsync();
        var due = await StartHiccupsAsync(rig, OvpHiccup, count);

        await HoldClockAtAsync(rig, due.AddSeconds(seconds), () => CountUnitsThatRepeated<Detected>(rig, due) == count);

        Assert.Equal(count, CountUnitsThatRepeated<Detected>(rig, due));
    }

    [Fact]
    public async Task Folded_FAIL_events_are_on_time_even_among_many_repeating_units()
    {
        await using var rig = await CreateAndStartAsync();
        var due = await StartHiccupsAsync(rig, OcpHiccup, CrowdSize);

        await HoldClockAtAsync(rig, due, () => CountUnitsThatRepeated<FailChanged>(rig, due) == CrowdSize);

        Assert.Equal(CrowdSize, CountUnitsThatRepeated<FailChanged>(rig, due));
    }

    /// <summary>Adds units, and has them all begin to hiccup at one moment.</summary>
    /// <returns>When their next repeats are due.</returns>
    private static async Task<DateTime> StartHiccupsAsync(FleetRig rig, HiccupCause cause, int count)
    {
        var ids = IdsInOnePartition[..count];
        var drift = new UnitCommand { Inject = new(FaultKind.PartDrift) { Part = cause.Part, Value = cause.Ohms } };
        await Task.WhenAll(ids.Select(id => rig.Fleet.PutAsync(ParseDefinition(id, $"board: {cause.Board}"))));
        rig.AdvanceClock(TimeSpan.FromSeconds(1));

        // A state query runs a unit up to the present. A unit that is already there applies a command 1 µs later, so query them
        // all first to give their commands the same time.
        await Task.WhenAll(ids.Select(rig.GetStateAsync));
        await Task.WhenAll(ids.Select(id => rig.Fleet.SendCommandAsync(id, drift)));
        rig.AdvanceClock(TimeSpan.FromSeconds(3.5));

        // The first round counts them all as repeating, so the second gives each its delay for the full count.
        await Task.WhenAll(ids.Select(rig.GetStateAsync));
        await Task.WhenAll(ids.Select(rig.GetStateAsync));
        var last = (await rig.ReadHistoryAsync(ids[0]))[^1];
        Assert.NotNull(last.Repeats);
        return Assert.NotNull(last.Time).AddSeconds(1);
    }

    /// <summary>Moves the clock to just after a moment, and waits for the condition without moving it further.</summary>
    private static async Task HoldClockAtAsync(FleetRig rig, DateTime at, Func<bool> until)
    {
        rig.AdvanceClock(at.AddMicroseconds(1) - rig.Time.GetUtcNow().UtcDateTime);

        // Timers count whole milliseconds, but any message makes the partition run the work that is due.
        await rig.Fleet.GetDefinitionAsync(IdsInOnePartition[0]);
        await rig.AdvanceUntilAsync(until, stepMilliseconds: 0);
    }

    /// <summary>How many units have published the repeats that were due then.</summary>
    private static int CountUnitsThatRepeated<T>(FleetRig rig, DateTime due)
        where T : UnitEvent
    {
        // Repeats come once a second, so this cut-off excludes the previous second's repeats.
        var since = due.AddSeconds(-0.5);
        var repeats = rig.Publisher.Events.OfType<T>().Where(unitEvent => unitEvent.Repeats > 0 && unitEvent.Time > since);
        return repeats.DistinctBy(unitEvent => unitEvent.Unit).Count();
    }

    /// <summary>A board, and the resistance to which one of its parts must drift to make it hiccup.</summary>
    private sealed record HiccupCause(string Board, Part Part, double Ohms);
}
