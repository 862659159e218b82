using System.Text;
using Twin.Actors.Fleets;
using Twin.Actors.Mirrors.Intake;
using Twin.Host.Formats.Payloads;

namespace Twin.Tests.Fleets;

/// <summary>A real unit in a running fleet, from the payloads of devices that are far from perfect.</summary>
public sealed class RealUnitTests
{
    private const string OneRealUnit = "groups: [{ name: unit, board: bd81a74-reference, count: 1, source: real }]";

    [Fact]
    public async Task A_unit_reports_its_FAIL_after_a_reboot_of_its_own_and_a_restart_of_the_service()
    {
        await using var rig = await FleetRig.CreateAndStartAsync(OneRealUnit);
        await SendAsync(rig, """[{ "time": 86400, "fail2": false }, { "time": 86401, "rssi": -61 }]""");
        await SendAsync(rig, """{ "time": 5, "fail2": true }""");
        await rig.StopAsync();
        await rig.StartAsync(OneRealUnit);

        await SendAsync(rig, """{ "time": 4, "fail1": true }""");
        await SendAsync(rig, """{ "time": 6, "fail2": false }""");
        var state = await SendAsync(rig, """{ "time": 6, "fail2": true }""");

        var history = await rig.ReadHistoryAsync();
        Assert.Equal([true, false, true], history.OfType<FailChanged>().Select(fail => fail.Asserted));
        Assert.Empty(history.OfType<WentOffline>());
        Assert.Equal([(DropCause.UnknownKey, 1), (DropCause.Late, 1)], state.Dropped?.Select(drop => (drop.Cause, drop.Count)));
        Assert.Equal(rig.Time.GetUtcNow().UtcDateTime, state.Time ?? default, TimeSpan.FromMinutes(1));
    }

    [Fact]
    public async Task Any_wrong_date_is_taken_and_so_is_none()
    {
        await using var rig = await FleetRig.CreateAndStartAsync(OneRealUnit);
        string[] times = ["0002-01-03T00:00:00Z", "9998-12-30T23:59:59Z", "2001-02-03T04:05:06", "2026-13-45T23:59:59-12:00", ""];

        foreach (var (index, time) in times.Index())
        {
            var state = await SendAsync(rig, $$"""{ "time": "{{time}}", "vcc": {{9 + index}}, "fail2": {{index % 2}} }""");

            Assert.Equal((9 + index, index % 2 == 1), (state.Vcc, state.Fail2));
            Assert.InRange(state.T, 0, 60);
        }
    }

    [Fact]
    public async Task What_is_dropped_is_counted_within_bounds_and_does_not_keep_a_unit_online()
    {
        await using var rig = await FleetRig.CreateAndStartAsync(OneRealUnit);
        await rig.Fleet.ReportAsync("unit-1", TelemetryReport.FromRefusal("why"));
        Assert.Equal(Health.Offline, (await rig.GetStateAsync()).Health);

        foreach (var number in Enumerable.Range(0, 50))
        {
            await SendAsync(rig, $$"""{ "extra{{number}}": 1, "channels": [{ "channel": 5, "vpin": 1 }, { "vpin": 1.1 }] }""");
        }

        var state = await rig.GetStateAsync();
        var counts = (state.Dropped ?? []).GroupBy(drop => drop.Cause).Select(all => (all.Key, all.Sum(drop => drop.Count)));
        Assert.Equal([(DropCause.Refused, 1), (DropCause.UnknownKey, 50), (DropCause.UnknownChannel, 50)], counts);
        Assert.Equal(1 + DropTally.MaxKeysPerCause + 1 + 1, state.Dropped?.Length);
        Assert.Equal((1.1, 50), (state.Channels[1].Vpin, rig.Fleet.DropTotals[DropCause.UnknownChannel]));
    }

    [Fact]
    public async Task A_last_will_takes_a_unit_offline_until_its_next_sample()
    {
        await using var rig = await FleetRig.CreateAndStartAsync(OneRealUnit);
        await SendAsync(rig, """{ "vcc": 12 }""");

        Assert.Equal(FleetResult.Done, await rig.Fleet.ReportOfflineAsync("unit-1"));

        Assert.Equal(Health.Offline, (await rig.GetStateAsync()).Health);
        Assert.Equal(Health.Ok, (await SendAsync(rig, """{ "vcc": 12 }""")).Health);
    }

    private static async Task<UnitState> SendAsync(FleetRig rig, string json)
    {
        Assert.Equal(FleetResult.Done, await rig.Fleet.ReportAsync("unit-1", TelemetryReader.Read(Encoding.UTF8.GetBytes(json))));
        return await rig.GetStateAsync();
    }
}
