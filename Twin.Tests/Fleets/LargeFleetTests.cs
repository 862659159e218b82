using Twin.Actors.Fleets;
using Twin.Tests.Support;

using static Twin.Tests.Fleets.FleetRig;

namespace Twin.Tests.Fleets;

/// <summary>What a service does only for a fleet of some size. The units are switched off, so that they cost little.</summary>
public sealed class LargeFleetTests
{
    [Fact]
    public async Task Rows_that_are_parsed_side_by_side_give_back_every_unit_but_the_damaged_one()
    {
        const string Fleet = "groups: [{ name: unit, board: bd8113-reference, count: 8000, inputs: { en: false } }]";
        await using var rig = await CreateAndStartAsync(Fleet);
        await rig.SendAsync("""{ "set": { "ambient": 61 } }""", "unit-4000");
        await rig.Store.Writer.RunAsync(
            session => session.Execute("UPDATE twin_snapshots SET checkpoint = '{oops' WHERE unit = 'unit-7'"));

        await rig.StartAsync(Fleet);

        Assert.Equal(7999, rig.Fleet.Status.UnitCount);
        Assert.Equal(61, (await rig.GetStateAsync("unit-4000")).Inputs.Ambient);
        Assert.Contains("twin_snapshots.checkpoint", (await rig.SendAsync(ShortTwoLeds, "unit-7")).Error);
    }

    [Fact]
    public async Task Units_that_start_together_share_commits()
    {
        await using var rig = new FleetRig();

        // The clock stands still, so no partition commits merely because time has passed.
        await rig.BeginAsync(
            "groups: [{ name: unit, board: bd8113-reference, count: 3200, inputs: { en: false } }]", Task.CompletedTask);
        await Eventually.HoldsAsync(() => rig.Publisher.States.Count >= 3200);

        // 100 full commits of 32 units at most. Each partition may add one for the rest, and two to say that it is ready.
        Assert.InRange(rig.Node.Statuses.Sum(status => status.CommitCount), 64, 100 + (3 * 64));
    }

    [Fact]
    public async Task The_warm_up_adds_no_unit_and_no_error()
    {
        await using var twin = await TestService.StartAsync(
            "groups: [{ name: unit, board: bd8113-reference, count: 1000, inputs: { en: false } }]");

        Assert.Equal(1000, twin.GetService<IFleet>().Status.UnitCount);
        Assert.Null(await twin.GetService<IFleet>().GetStateAsync("warm-up"));
        Assert.All(Enum.GetValues<ErrorPlace>(), place => Assert.Equal(0, twin.GetService<ErrorReporter>()[place]));
    }
}
