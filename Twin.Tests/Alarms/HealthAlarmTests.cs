using Twin.Host.Alarms;
using Twin.Tests.Support;

namespace Twin.Tests.Alarms;

/// <summary>Alarms on a running service, with no page open.</summary>
public sealed class HealthAlarmTests
{
    private const string OpenStringCommand = """{ "inject": { "fault": "led-open", "channel": 2 } }""";

    [Fact]
    public async Task Each_unhealthy_period_has_one_alarm_with_its_worst_health_though_no_page_is_open()
    {
        await using var service = await TestService.StartAsync();
        var probe = await service.ConnectProbeAsync();
        var store = service.GetService<SqlAlarmStore>();

        await probe.SendCommandAsync("cluster-1", OpenStringCommand);
        await WaitForAlarmsAsync(store, alarms => alarms is [{ Message: "LED open on channel 2" }]);

        await probe.SendCommandAsync("cluster-1", """{ "inject": { "fault": "vout-short" } }""");
        await WaitForAlarmsAsync(store, alarms => alarms is [{ Health: Health.Failed, Cleared: null }]);

        await probe.SendCommandAsync("cluster-1", """{ "clear": "all", "set": { "vcc": 0, "en": false } }""");
        await WaitForAlarmsAsync(store, alarms => alarms is [{ Cleared: not null }]);

        await probe.SendCommandAsync(
            "cluster-1", """{ "set": { "vcc": 12, "en": true }, "inject": { "fault": "led-open", "channel": 1 } }""");
        await WaitForAlarmsAsync(
            store, alarms => alarms is [{ Message: "LED open on channel 1", Cleared: null }, { Health: Health.Failed }]);
        Assert.Equal(new AlarmCounts(Active: 1, Unacknowledged: 2, All: 2), await store.CountAsync());
    }

    [Fact]
    public async Task A_restart_keeps_an_acknowledged_alarm_and_clears_the_alarm_of_a_removed_unit()
    {
        using var data = new TempFolder();
        await using (var firstRun = await StartWithFaultyUnitsAsync(count: 2, data))
        {
            var firstStore = firstRun.GetService<SqlAlarmStore>();
            await Eventually.HoldsAsync(async () => (await firstStore.CountAsync()).Active == 2);
            await firstStore.AcknowledgeAsync(id: null, by: "shift-lead", DateTime.UtcNow);
        }

        await using var secondRun = await StartWithFaultyUnitsAsync(count: 1, data);
        var store = secondRun.GetService<SqlAlarmStore>();

        await Eventually.HoldsAsync(async () => await store.ListAsync(AlarmQuery.Active) is [{ Unit: "cluster-1" }]);
        Assert.Equal(new AlarmCounts(Active: 1, Unacknowledged: 0, All: 2), await store.CountAsync());
    }

    /// <summary>Waits until the list of all alarms, newest first, is as expected.</summary>
    private static Task WaitForAlarmsAsync(SqlAlarmStore store, Func<IReadOnlyList<UnitAlarm>, bool> isExpected) =>
        Eventually.HoldsAsync(async () => isExpected(await store.ListAsync(AlarmQuery.All)));

    private static Task<TestService> StartWithFaultyUnitsAsync(int count, TempFolder data)
    {
        var fleet = $$"""
            groups: [{ name: cluster, board: bd81a74-reference, count: {{count}}, faults: [{ fault: led-open, channel: 2 }] }]
            """;
        return TestService.StartAsync(
            fleet, settings => settings with { Storage = settings.Storage with { DataFolder = data.Root } });
    }
}
