using Twin.Actors.Fleets;
using Twin.Host.Alarms;
using Twin.Tests.Fleets;

namespace Twin.Tests.Storage;

/// <summary>Opens a small journal of version 1 that has unpublished events and a remembered command id.</summary>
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
        var dump = await File.ReadAllTextAsync(Format1Fixture.PathTo("small-journal.sql"));
        await SqliteFile.ExecuteAsync(rig.Folder, dump);

        await rig.StartAsync(Fleet);

        // The journal already has a command with this id, so the faults must stay.
        Assert.Equal(FleetResult.Done, await rig.SendAsync("""{ "id": "first", "clear": "all" }"""));
        var state = await rig.GetStateAsync();
        Assert.Equal(9, state.Seq);
        Assert.True(state.Fail2);
        Assert.Equal(2, state.Faults.Length);
        Assert.Equal(ChannelStatus.Latched, state.Channels[2].Status);

        var madeByPut = await rig.GetStateAsync("made");
        Assert.Equal(("BD9421", 2), (madeByPut.Chip, madeByPut.Seq));
        var real = await rig.GetStateAsync("real-1");
        Assert.Equal((Health.Ok, 1), (real.Health, real.Seq));

        // unit-2 was deleted, but its events remain.
        Assert.Null(await rig.Fleet.GetStateAsync("unit-2"));
        Assert.Equal(2, (await rig.ReadHistoryAsync("unit-2")).Count);
        Assert.Equal(3, (await rig.Fleet.ReadReplayAsync("unit-1"))?.Commands.Length);
        Assert.Equal("unit-1", Assert.Single(await new SqlAlarmStore(rig.Store).ListAsync(AlarmQuery.Active)).Unit);

        // Channel 1 has been counting since 7.070 s: 32770 clocks of this part's 294.794 kHz, at a duty of 0.1 %.
        rig.AdvanceClock(TimeSpan.FromSeconds(120));
        var latched = await rig.WaitForEventAsync<Latched>();
        Assert.Equal(7.070 + (32770 / 294.794), latched.T, 0.005);
        Assert.Equal([8, 9, 10], rig.Publisher.Events.Take(3).Select(unitEvent => unitEvent.Seq));
    }
}
