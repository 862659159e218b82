using Twin.Actors.Fleets;
using Twin.Host.Alarms;
using Twin.Tests.Fleets;

namespace Twin.Tests.Storage;

public sealed class FormatTests
{
    private const string Fleet = """
        groups:
          - { name: unit, board: bd81a74-reference, count: 2, variation: datasheet, labels: { site: plant-1 } }
          - { name: real, board: bd81a74-reference, count: 1, source: real, offline_after: 1d }
        """;

    [Fact]
    public async Task A_journal_of_version_1_goes_on_where_it_stopped()
    {
        await using var rig = new FleetRig();
        await SqliteTests.RunAsync(rig.Folder, await File.ReadAllTextAsync(Format1Fixture.PathTo("small-journal.sql")));

        await rig.StartAsync(Fleet);

        Assert.Equal(FleetResult.Done, await rig.SendAsync("""{ "id": "first", "clear": "all" }"""));
        var state = await rig.StateAsync();
        Assert.Equal(
            (9, true, 2, ChannelStatus.Latched), (state.Seq, state.Fail2, state.Faults.Length, state.Channels[2].Status));
        Assert.Equal(("BD9421", 2), ((await rig.StateAsync("made")).Chip, (await rig.StateAsync("made")).Seq));
        Assert.Equal((Health.Ok, 1), ((await rig.StateAsync("real-1")).Health, (await rig.StateAsync("real-1")).Seq));
        Assert.Null(await rig.Fleet.StateAsync("unit-2"));
        Assert.Equal(2, (await rig.HistoryAsync("unit-2")).Count);
        Assert.Equal(3, (await rig.Fleet.LifeAsync("unit-1"))?.Commands.Length);
        Assert.Equal("unit-1", Assert.Single(await new SqlAlarmStore(rig.Store).ListAsync(AlarmFilter.Active)).Unit);

        // Channel 1 has been counting since 7.070 s: 32770 clocks of this part's 294.794 kHz, at a duty of 0.1 %.
        rig.Pass(TimeSpan.FromSeconds(120));
        var latched = await rig.PublishedAsync<Latched>();
        Assert.Equal(7.070 + (32770 / 294.794), latched.T, 0.005);
        Assert.Equal([8, 9, 10], rig.Outlet.Events.Take(3).Select(happening => happening.Seq));
    }
}
