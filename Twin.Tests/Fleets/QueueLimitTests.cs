using Twin.Actors.Fleets;

namespace Twin.Tests.Fleets;

/// <summary>
/// Requests are sent while the units are still loading. A partition then takes them all before it answers any, so a queue
/// fills to the very request, however fast the machine is.
/// </summary>
public sealed class QueueLimitTests
{
    private const string TooFast = "samples are coming faster than they can be read";

    private static readonly UnitCommand Clear = new() { Clear = Clearing.All };

    [Fact]
    public async Task A_unit_with_4096_commands_waiting_refuses_the_next_and_holds_up_no_other()
    {
        await using var rig = new FleetRig();

        var verdicts = await PileUpAsync(
            rig, "groups: [{ name: unit, board: bd81a74-reference, count: 2 }]",
            () => [.. Enumerable.Range(0, 4097).Select(_ => Command(rig, "unit-1")), Command(rig, "unit-2")]);

        Assert.All(verdicts[..4096], verdict => Assert.Equal(FleetResult.Done, verdict));
        Assert.Equal(new FleetResult(FleetResultKind.Unavailable, "unit-1 already has 4096 commands waiting"), verdicts[4096]);
        Assert.Equal(FleetResult.Done, verdicts[4097]);
        Assert.Equal(FleetResult.Done, await Command(rig, "unit-1"));
    }

    [Fact]
    public async Task A_node_with_200000_requests_waiting_refuses_the_next()
    {
        await using var rig = new FleetRig();

        // While it starts, the fleet has a request of its own out to each partition.
        var room = 200_000 - PartitionMessage.Partitions;

        var verdicts = await PileUpAsync(
            rig, FleetRig.OneUnit, () => Enumerable.Range(0, room + 1).Select(_ => Command(rig, "nobody")));

        Assert.Equal(room, verdicts.Count(verdict => verdict.Ruling == FleetResultKind.UnknownUnit));
        Assert.Equal(new FleetResult(FleetResultKind.Unavailable, "200000 requests are waiting already"), verdicts[^1]);
        Assert.Equal(FleetResult.Done, await Command(rig, "unit-1"));
    }

    [Fact]
    public async Task A_real_unit_with_10000_samples_unread_refuses_the_next_until_they_are_read()
    {
        await using var rig = new FleetRig();

        var verdicts = await PileUpAsync(rig, RealUnits(1), () => Samples(rig, "unit-1", 10_001));

        Assert.Equal(10_000, verdicts.Count(verdict => verdict.Ok));
        Assert.Equal(new FleetResult(FleetResultKind.Unavailable, TooFast), verdicts[^1]);
        await rig.StateAsync();
        Assert.Equal(FleetResult.Done, await Samples(rig, "unit-1", 1).Single());
    }

    [Fact]
    public async Task A_partition_with_20000_samples_unread_refuses_the_next_and_holds_up_no_other()
    {
        await using var rig = new FleetRig();
        var count = (2 * PartitionMessage.Partitions) + 1;
        var ids = Enumerable.Range(1, count).Select(number => $"unit-{number}").ToList();
        var together = ids.GroupBy(PartitionMessage.PartitionOf).First(partition => partition.Count() >= 3).ToList();
        var apart = ids.Except(together).First();

        var verdicts = await PileUpAsync(
            rig, RealUnits(count),
            () => together[..2].SelectMany(id => Samples(rig, id, 10_000))
                .Concat(Samples(rig, together[2], 1)).Concat(Samples(rig, apart, 1)));

        Assert.All(verdicts[..20_000], verdict => Assert.Equal(FleetResult.Done, verdict));
        Assert.Equal([new FleetResult(FleetResultKind.Unavailable, TooFast), FleetResult.Done], verdicts[20_000..]);
    }

    private static string RealUnits(int count) =>
        $"groups: [{{ name: unit, board: bd81a74-reference, count: {count}, source: real, offline_after: 1d }}]";

    private static Task<FleetResult> Command(FleetRig rig, string unit) => rig.Fleet.SendAsync(unit, Clear);

    private static IEnumerable<Task<FleetResult>> Samples(FleetRig rig, string unit, int count)
    {
        var sample = new TelemetrySample { Time = rig.Time.GetUtcNow().UtcDateTime, Vcc = 12 };
        return Enumerable.Range(0, count).Select(_ => rig.Fleet.ReportAsync(unit, sample));
    }

    private static async Task<FleetResult[]> PileUpAsync(FleetRig rig, string fleet, Func<IEnumerable<Task<FleetResult>>> send)
    {
        var loading = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var starting = rig.StartAsync(fleet, loading.Task);

        // On xunit's synchronization context, each answer would cost a thread.
        var verdicts = Task.WhenAll(await Task.Run(() => send().ToList()));
        loading.SetResult();
        await starting;
        await rig.UntilAsync(() => verdicts.IsCompleted);
        return await verdicts;
    }
}
