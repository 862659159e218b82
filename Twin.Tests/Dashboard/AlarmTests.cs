using Twin.Host.Alarms;
using Twin.Tests.Support;

namespace Twin.Tests.Dashboard;

public sealed class AlarmTests
{
    private const string OpenString = """{ "inject": { "fault": "led-open", "channel": 2 } }""";

    [Fact]
    public async Task Each_spell_of_ill_health_has_one_alarm_with_its_worst_health_though_nobody_looks()
    {
        await using var twin = await TestService.StartAsync();
        var (probe, store) = (await twin.ProbeAsync(), twin.Get<IAlarmStore>());

        await probe.SendAsync("cluster-1", OpenString);
        await Eventually.HoldsAsync(async () => await store.ListAsync(AlarmFilter.All) is [{ Cause: "LED open on channel 2" }]);
        await probe.SendAsync("cluster-1", """{ "inject": { "fault": "vout-short" } }""");
        await Eventually.HoldsAsync(async () => await store.ListAsync(AlarmFilter.All)
            is [{ Health: Health.Failed, ClearedAt: null }]);
        await probe.SendAsync("cluster-1", """{ "clear": "all", "set": { "vcc": 0, "en": false } }""");
        await Eventually.HoldsAsync(async () => await store.ListAsync(AlarmFilter.All) is [{ ClearedAt: not null }]);
        await probe.SendAsync(
            "cluster-1", """{ "set": { "vcc": 12, "en": true }, "inject": { "fault": "led-open", "channel": 1 } }""");

        await Eventually.HoldsAsync(async () => await store.ListAsync(AlarmFilter.All)
            is [{ Cause: "LED open on channel 1", ClearedAt: null }, { Health: Health.Failed }]);
        Assert.Equal(new AlarmCounts(Active: 1, Unacknowledged: 2, All: 2), await store.CountAsync());
    }

    [Fact]
    public async Task Over_a_restart_an_alarm_stays_one_and_acknowledged_and_that_of_a_retired_unit_clears()
    {
        using var data = new TempFolder();
        Task<TestService> Start(int count) => TestService.StartAsync(
            $$"""
            groups: [{ name: cluster, board: bd81a74-reference, count: {{count}}, faults: [{ fault: led-open, channel: 2 }] }]
            """,
            settings => settings with { Storage = settings.Storage with { DataFolder = data.Root } });
        await using (var first = await Start(2))
        {
            await Eventually.HoldsAsync(async () => (await first.Get<IAlarmStore>().CountAsync()).Active == 2);
            await first.Get<IAlarmStore>().AcknowledgeAsync(null, "shift-lead", DateTime.UtcNow);
        }

        await using var second = await Start(1);
        var store = second.Get<IAlarmStore>();

        await Eventually.HoldsAsync(async () => await store.ListAsync(AlarmFilter.Active) is [{ Unit: "cluster-1" }]);
        Assert.Equal(new AlarmCounts(Active: 1, Unacknowledged: 0, All: 2), await store.CountAsync());
    }
}
