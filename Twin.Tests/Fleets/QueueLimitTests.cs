using Twin.Actors.Fleets;
using Twin.Actors.Mirrors.Intake;

namespace Twin.Tests.Fleets;

/// <summary>
/// Requests are sent while the units are still loading. A partition then takes them all before it answers any, so a queue fills
/// at exactly the same request, however fast the machine is.
/// </summary>
public sealed class QueueLimitTests
{
    private const string TooFast = "samples are coming faster than they can be read";

    private static readonly UnitCommand Clear = new() { Clear = Clearing.All };

    [Fact]
    public async Task A_unit_with_4096_commands_waiting_refuses_the_next_and_holds_up_no_other()
    {
        await using var rig = new FleetRig();

        var results = await SendWhileLoadingAsync(
            rig,
            "groups: [{ name: unit, board: bd81a74-reference, count: 2 }]",
            () => [.. SendClears(rig, "unit-1", 4097), SendClearAsync(rig, "unit-2")]);

        Assert.All(results[..4096], result => Assert.Equal(FleetResult.Done, result));
        Assert.Equal(FleetResult.Unavailable("unit-1 already has 4096 commands waiting"), results[4096]);
        Assert.Equal(FleetResult.Done, results[4097]);
        Assert.Equal(FleetResult.Done, await SendClearAsync(rig, "unit-1"));
    }

    [Fact]
    public async Task A_node_with_200000_requests_waiting_refuses_the_next()
    {
        await using var rig = new FleetRig();

        // While it starts, the fleet has one AwaitReady request pending for each partition.
        var room = 200_000 - PartitionMessage.PartitionCount;

        var results = await SendWhileLoadingAsync(rig, FleetRig.OneUnit, () => SendClears(rig, "nobody", room + 1));

        Assert.Equal(room, results.Count(result => result.Kind == FleetResultKind.UnknownUnit));
        Assert.Equal(FleetResult.Unavailable("200000 requests are waiting already"), results[^1]);
        Assert.Equal(FleetResult.Done, await SendClearAsync(rig, "unit-1"));
    }

    [Fact]
    public async Task A_real_unit_with_10000_samples_unread_refuses_the_next_until_they_are_read()
    {
        await using var rig = new FleetRig();

        var results = await SendWhileLoadingAsync(rig, CreateRealFleet(1), () => SendSamples(rig, "unit-1", 10_001));

        Assert.Equal(10_000, results.Count(result => result.IsSuccess));
        Assert.Equal(FleetResult.Unavailable(TooFast), results[^1]);
        await rig.GetStateAsync();
        Assert.Equal(FleetResult.Done, await SendSamples(rig, "unit-1", 1).Single());
    }

    [Fact]
    public async Task A_partition_with_20000_samples_unread_refuses_the_next_and_holds_up_no_other()
    {
        await using var rig = new FleetRig();

        // With this many units, some partition must have three.
        var count = (2 * PartitionMessage.PartitionCount) + 1;
        var ids = Enumerable.Range(1, count).Select(number => $"unit-{number}").ToList();
        var inOnePartition = ids.GroupBy(PartitionMessage.ComputePartition).First(partition => partition.Count() >= 3).ToList();
        var inAnother = ids.Except(inOnePartition).First();

        var results = await SendWhileLoadingAsync(rig, CreateRealFleet(count), () =>
        [
            .. SendSamples(rig, inOnePartition[0], 10_000),
            .. SendSamples(rig, inOnePartition[1], 10_000),
            .. SendSamples(rig, inOnePartition[2], 1),
            .. SendSamples(rig, inAnother, 1),
        ]);

        Assert.All(results[..20_000], result => Assert.Equal(FleetResult.Done, result));
        Assert.Equal([FleetResult.Unavailable(TooFast), FleetResult.Done], results[20_000..]);
    }

    private static string CreateRealFleet(int count) =>
        $"groups: [{{ name: unit, board: bd81a74-reference, count: {count}, source: real, offline_after: 1d }}]";

    private static Task<FleetResult> SendClearAsync(FleetRig rig, string unit) => rig.Fleet.SendCommandAsync(unit, Clear);

    private static IEnumerable<Task<FleetResult>> SendClears(FleetRig rig, string unit, int count) =>
        Enumerable.Range(0, count).Select(_ => SendClearAsync(rig, unit));

    private static IEnumerable<Task<FleetResult>> SendSamples(FleetRig rig, string unit, int count)
    {
        var sample = new TelemetrySample { Time = rig.Time.GetUtcNow().UtcDateTime, Vcc = 12 };
        return Enumerable.Range(0, count).Select(_ => rig.Fleet.ReportAsync(unit, TelemetryReport.FromSample(sample)));
    }

    /// <summary>Starts the fleet, sends the requests before it lets the units load, and returns their results.</summary>
    private static async Task<FleetResult[]> SendWhileLoadingAsync(
        FleetRig rig, string fleet, Func<IEnumerable<Task<FleetResult>>> send)
    {
        var loading = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var starting = rig.StartAsync(fleet, loading.Task);

        // On xunit's synchronization context, each answer would cost a thread.
        var requests = await Task.Run(() => send().ToList());
        var results = Task.WhenAll(requests);
        loading.SetResult();
        await starting;
        await rig.AdvanceUntilAsync(() => results.IsCompleted);
        return await results;
    }
}
