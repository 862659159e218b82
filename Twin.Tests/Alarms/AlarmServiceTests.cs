using Microsoft.Extensions.Logging.Abstractions;
using MQTTnet;
using Twin.Host.Alarms;
using Twin.Host.Storage;
using Twin.Tests.Contracts;
using Twin.Tests.Http;
using Twin.Tests.Support;

using static Twin.Tests.Alarms.AlarmRig;

namespace Twin.Tests.Alarms;

/// <summary>The alarms of a running service, as MQTT and HTTP show them.</summary>
public sealed class AlarmServiceTests
{
    [Fact]
    public async Task An_alarm_is_raised_acknowledged_and_cleared_once()
    {
        const string Rule = "alarms: [{ name: hot, when: { signal: ambient, above: 60C, for: 300ms }, severity: critical }]";
        await using var twin = await TestService.StartAsync($"{TestService.SmallFleet}\n{Rule}");
        var probe = await twin.ConnectProbeAsync(EveryAlarm);

        await twin.Http.CommandAsync("cluster-1", Heat);
        await probe.WaitForFirstMessagesAsync(1);
        var acknowledged = await twin.Http.CallAsync("POST alarms/cluster-1/hot/acknowledge");
        var again = await twin.Http.CallAsync("POST alarms/cluster-1/hot/acknowledge");
        await twin.Http.CommandAsync("cluster-1", Cool);
        var messages = await probe.WaitForFirstMessagesAsync(4);

        Assert.Equal(
            ["cluster-1/hot active", "cluster-1/hot acknowledged", "cluster-1/hot cleared", "cluster-1/hot removed"],
            probe.DescribeAlarms());
        Assert.Equal(acknowledged, again);
        Assert.All(messages.Take(3), message => PublishedSchemas.AssertValid("alarm", MqttProbe.ReadText(message)));
        var alarm = Assert.Single((await twin.Http.ListAlarmsAsync("status=cleared")).Alarms);
        Assert.Equal((AlarmSeverity.Critical, "operator"), (alarm.Severity, alarm.AcknowledgedBy));
        Assert.Equal("ambient is 70 °C, above 60 °C for 0.3 s", alarm.Message);
        var forged = await probe.PublishAsync(Topics.Alarm("cluster-1", "hot"), "{}");
        Assert.Equal(MqttClientPublishReasonCode.NotAuthorized, forged.ReasonCode);
    }

    [Fact]
    public async Task A_real_units_reading_raises_and_clears_an_alarm_without_waiting_for_a_heartbeat()
    {
        await using var twin = await TestService.StartAsync(
            $"{ApiCalls.MixedFleet}\n{HotRule}",
            settings => settings with { Fleet = settings.Fleet with { Heartbeat = TimeSpan.FromDays(1) } });

        await ReportAsync(ambient: 25);
        await ReportAsync(ambient: 61);
        await twin.Http.WaitForAlarmCountAsync("status=active&unit=field-1&name=hot", 1);
        await ReportAsync(ambient: 59);
        await twin.Http.WaitForAlarmCountAsync("status=cleared&name=hot", 1);

        Task ReportAsync(int ambient) => twin.Http.CallAsync(
            "POST units/field-1/telemetry", $$"""{ "time": "{{DateTime.UtcNow:O}}", "ambient": {{ambient}} }""");
    }

    [Fact]
    public async Task A_restart_repeats_nothing_and_clears_the_alarms_of_a_rule_and_a_unit_that_are_gone()
    {
        const string Groups = "groups: [{ name: oven, board: bd81a74-reference, count: 3, inputs: { ambient: 70C } }]";
        const string TwoRules = """
            alarms:
              - { name: hot, when: { signal: ambient, above: 60C } }
              - { name: warm, when: { signal: ambient, above: 40C } }
            """;
        using var data = new TempFolder();
        await using (var first = await TestService.StartAsync($"{Groups}\n{TwoRules}", settings => settings.WithData(data)))
        {
            await first.Http.WaitForAlarmCountAsync("status=active", 6);
            await first.Http.CallAsync("POST alarms/oven-1/hot/acknowledge");
        }

        await using var twin = await TestService.StartAsync(
            $"{Groups.Replace("count: 3", "count: 2")}\n{HotRule}", settings => settings.WithData(data));
        await twin.Http.WaitForAlarmCountAsync("status=active", 2);
        await twin.Http.CallAsync("DELETE units/oven-2");
        await twin.Http.WaitForAlarmCountAsync("status=active", 1);

        Assert.Equal(6, (await twin.Http.ListAlarmsAsync()).Total);
        var probe = await twin.ConnectProbeAsync(Topics.Alarm("oven-1", "hot"));
        await Eventually.HoldsAsync(() => probe.DescribeAlarms().Contains("oven-1/hot acknowledged"));
    }

    [Fact]
    public async Task The_list_is_filtered_and_paged_and_bad_requests_are_refused()
    {
        await using var twin = await TestService.StartAsync(
            $"{TestService.SmallFleet}\nalarms: [{{ name: lit, when: {{ signal: en, is: true }}, severity: info }}]");
        await twin.Http.WaitForAlarmCountAsync("status=active", 3);

        var all = await twin.Http.ListAlarmsAsync();
        var secondPage = await twin.Http.ListAlarmsAsync("limit=2&page=2&acknowledged=false");

        Assert.Equal((all.Alarms[2].Id, 3), (Assert.Single(secondPage.Alarms).Id, secondPage.Total));
        Assert.Equal(0, (await twin.Http.ListAlarmsAsync("severity=warning")).Total);
        (await twin.Http.CallAsync("GET alarms?status=open")).AssertProblem(400, "active");
        (await twin.Http.CallAsync("GET alarms?unit=%00")).AssertProblem(400, "unit");
        (await twin.Http.CallAsync("POST alarms/cluster-1/hot/acknowledge")).AssertProblem(404, "no alarm 'hot'");
    }

    [SkippableFact]
    public async Task An_outside_broker_gets_the_active_alarms_back_and_no_repeat()
    {
        const string Fleet = $"{TestService.SmallFleet}\n{HotRule}";
        using var data = new TempFolder();
        await using var broker = await Mosquitto.StartAsync();
        await using (var first = await StartAsync())
        {
            await first.Http.CommandAsync("cluster-1", Heat);
            await using var before = await MqttProbe.ConnectAsync(broker.Url, EveryAlarm);
            await before.WaitForFirstMessagesAsync(1);
            await broker.StopAsync();
            await broker.ResumeAsync();
            await using var after = await MqttProbe.ConnectAsync(broker.Url, EveryAlarm);
            await after.WaitForFirstMessagesAsync(1);
        }

        await using var probe = await MqttProbe.ConnectAsync(broker.Url, EveryAlarm);
        var stale = new UnitAlarm { Unit = "stale", Name = "hot", Message = "from another store" };
        await probe.PublishAsync(Topics.Alarm("stale", "hot"), TwinJson.ToText(stale), retain: true);
        await using var second = await StartAsync();
        await second.Http.CommandAsync("cluster-2", Heat);

        await probe.WaitForFirstMessagesAsync(4);
        Assert.Equal(
            ["cluster-1/hot active", "stale/hot active", "stale/hot removed", "cluster-2/hot active"], probe.DescribeAlarms());

        Task<TestService> StartAsync() =>
            TestService.StartAsync(Fleet, settings => settings.WithData(data).WithBroker(broker.Address));
    }

    [SkippableFact]
    public async Task A_retained_alarm_whose_clearing_is_still_in_the_outbox_is_removed_only_after_it()
    {
        using var data = new TempFolder();
        await using var broker = await Mosquitto.StartAsync();
        await using var probe = await MqttProbe.ConnectAsync(broker.Url, EveryAlarm);
        using (var store = new JournalStore(SqliteDatabase.Open(data.Root), NullLogger.Instance))
        {
            // What a node leaves that dies between storing that an alarm has cleared and publishing so.
            var key = new AlarmKey("cluster-1", "hot");
            var alarms = new SqlAlarmStore(store);
            await alarms.ApplyAsync([new RaiseAlarm(key, DateTime.UtcNow, AlarmSeverity.Warning, "too hot")]);
            var raised = Assert.Single(await alarms.ListAsync(AlarmQuery.Active));
            await probe.PublishAsync(Topics.Alarm(key.Unit, key.Name), TwinJson.ToText(raised), retain: true);
            await new AlarmOutbox(store).SetReadersAsync([AlarmOutbox.MqttReader]);
            await alarms.ApplyAsync([new ClearAlarm(key, DateTime.UtcNow)]);
        }

        await using var service = await TestService.StartAsync(
            $"{TestService.SmallFleet}\n{HotRule}", settings => settings.WithData(data).WithBroker(broker.Address));

        await probe.WaitForFirstMessagesAsync(3);
        Assert.Equal(["cluster-1/hot active", "cluster-1/hot cleared", "cluster-1/hot removed"], probe.DescribeAlarms());
    }
}
