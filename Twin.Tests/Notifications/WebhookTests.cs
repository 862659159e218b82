using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json;
using Twin.Host.Alarms;
using Twin.Host.Notifications;
using Twin.Tests.Alarms;
using Twin.Tests.Contracts;
using Twin.Tests.Http;
using Twin.Tests.Support;
using static Twin.Tests.Alarms.AlarmRig;

namespace Twin.Tests.Notifications;

/// <summary>A running service, and receivers on loopback.</summary>
public sealed class WebhookTests
{
    [Fact]
    public async Task A_signed_message_outlasts_an_outage_and_a_restart_and_holds_up_no_other_receiver()
    {
        using var data = new TempFolder();
        await using var flaky = await HookReceiver.StartAsync();
        await using var sound = await HookReceiver.StartAsync();
        await using var criticalOnly = await HookReceiver.StartAsync();
        flaky.Answer = _ => 307;
        var alarms = $$"""
            {{HotRule}}
            notify:
              - { url: "{{flaky.Url}}", secret_env: HOOK_SECRET }
              - { url: "{{sound.Url.Replace("//", "//ann:pa%3Ass@")}}" }
              - { url: "{{criticalOnly.Url}}", severity: critical }
            """;
        await using (var first = await StartAsync())
        {
            await first.Http.CommandAsync("cluster-1", Heat);
            await Eventually.HoldsAsync(() => flaky.Requests.Count > 0 && sound.Alarms.Count == 1);
            await first.Http.CommandAsync("cluster-1", Cool);
            await Eventually.HoldsAsync(() => sound.Alarms.Count == 2);
            Assert.True(await first.ReadMetricAsync("twin_notifications_total", "result=\"failed\"") > 0);
            Assert.Contains("The receiver notify.1 is failing: it answered 307", first.Log);
            Assert.DoesNotContain("t0ken", first.Log + await first.Http.GetStringAsync("/metrics"));
        }

        flaky.Answer = _ => 200;
        await using var second = await StartAsync();
        await Eventually.HoldsAsync(() => flaky.Alarms.Count == 2);

        Assert.Equal([AlarmStatus.Active, AlarmStatus.Cleared], flaky.Alarms.Select(alarm => alarm.Status));
        Assert.Equal(2, sound.Alarms.Count);
        Assert.Empty(criticalOnly.Requests);
        Assert.All(flaky.Requests, request => Assert.Equal("/hook/t0ken", request.Path));
        Assert.Equal($"Basic {Convert.ToBase64String("ann:pa:ss"u8)}", sound.Requests[0].Headers["Authorization"]);
        var (_, headers, body, _) = flaky.Taken[0];
        Assert.Equal(flaky.Requests[0].Headers["webhook-id"], headers["webhook-id"]);
        Assert.NotEqual(flaky.Taken[1].Headers["webhook-id"], headers["webhook-id"]);
        var key = Convert.FromBase64String(Secret["whsec_".Length..]);
        var signature = WebhookSignature.Create(key, headers["webhook-id"], long.Parse(headers["webhook-timestamp"]), body);
        Assert.Equal(signature, headers["webhook-signature"]);
        PublishedSchemas.AssertValid("webhook", Encoding.UTF8.GetString(body));

        Task<TestService> StartAsync() => TestService.StartAsync(change: settings => settings.WithData(data).WithAlarms(alarms));
    }

    [Fact]
    public async Task Ten_thousand_alarms_make_a_handful_of_messages_though_one_receiver_hangs()
    {
        const int AlarmCount = 10_000;
        const int SmallLimit = 600_000;
        await using var json = await HookReceiver.StartAsync();
        await using var chat = await HookReceiver.StartAsync();
        await using var small = await HookReceiver.StartAsync();
        small.Answer = body => body.Length > SmallLimit ? 413 : 200;
        using var silent = new TcpListener(IPAddress.Loopback, 0);
        silent.Start();
        await using var twin = await TestService.StartAsync($$"""
            groups: []
            notify:
              - { url: "http://{{silent.LocalEndpoint}}/" }
              - { url: "{{json.Url}}" }
              - { url: "{{chat.Url}}", format: text }
              - { url: "{{small.Url}}" }
            """);

        // These units do not exist, so an active alarm of theirs would be cleared. One that has cleared already is left alone.
        var keys = Enumerable.Range(1, AlarmCount / 2).Select(number => new AlarmKey($"kiosk-{number}", "hot"));
        await twin.GetService<SqlAlarmStore>().ApplyAsync([.. keys.SelectMany(RaiseAndClear)]);

        await Eventually.HoldsAsync(() => json.Taken.Count > 1 && small.Taken.Count > 3 && chat.Taken.Count > 0);

        // In the end, only the silent receiver's alarms are waiting.
        await Eventually.HoldsAsync(async () => await twin.ReadMetricAsync("twin_queue_depth", "webhook") == AlarmCount);
        Assert.Equal((AlarmCount, AlarmCount), (json.Alarms.Count, small.Alarms.Count));
        Assert.InRange(json.Requests.Count, 2, 4);
        Assert.All(json.Requests, request => Assert.InRange(request.Body.Length, 1, 1_000_000));
        Assert.Contains("on 5,000 units", Encoding.UTF8.GetString(Assert.Single(chat.Requests).Body));

        static AlarmChange[] RaiseAndClear(AlarmKey key) =>
            [new RaiseAlarm(key, DateTime.UtcNow, AlarmSeverity.Warning, "too hot"), new ClearAlarm(key, DateTime.UtcNow)];
    }

    [SkippableFact]
    public async Task Alertmanager_shows_an_alarm_follows_its_severity_gets_it_back_after_a_restart_and_resolves_it()
    {
        using var folder = new TempFolder();
        var address = $"127.0.0.1:{Mosquitto.FindFreePort()}";
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new($"http://{address}") };
        var fleet = $$"""
            groups: [{ name: cluster, board: bd81a74-reference, labels: { site-id: Köln, unit: mine, 9: nine } }]
            notify: [{ url: "http://{{address}}", format: alertmanager }]
            """;
        await using (var alertmanager = await StartAlertmanagerAsync(folder, address))
        await using (var first = await TestService.StartAsync(fleet, settings => settings.WithData(folder)))
        {
            await first.Http.CommandAsync("cluster-1", """{ "inject": { "fault": "led-open", "channel": 2 } }""");
            await WaitForAlertsAsync(http, "warning");
            await first.Http.CommandAsync("cluster-1", """{ "inject": { "fault": "vout-short" } }""");
            var alert = Assert.Single(await WaitForAlertsAsync(http, "critical"));
            Assert.Equal(
                ["alertname=health", "label_9=nine", "label_unit=mine", "severity=critical", "site_id=Köln", "unit=cluster-1"],
                alert.GetProperty("labels").EnumerateObject().Select(label => $"{label.Name}={label.Value}"));
        }

        await using var restarted = await StartAlertmanagerAsync(folder, address);
        await using var twin = await TestService.StartAsync(fleet, settings => settings.WithData(folder));
        await WaitForAlertsAsync(http, "critical");
        await twin.Http.CallAsync("DELETE units/cluster-1");
        await WaitForAlertsAsync(http);
    }

    /// <summary>An empty cluster address turns its gossip port off.</summary>
    private static async Task<ChildProcess> StartAlertmanagerAsync(TempFolder folder, string address)
    {
        var config = folder.Write("alertmanager.yaml", "route: { receiver: nobody }\nreceivers: [{ name: nobody }]\n");
        var process = new ChildProcess(
            ExternalProgram.Require("prometheus-alertmanager"),
            [
                $"--config.file={config}", $"--storage.path={folder.PathTo("alertmanager")}", $"--web.listen-address={address}",
                "--cluster.listen-address=",
            ]);
        await process.WaitForLineAsync(line => line.Contains("Listening", StringComparison.Ordinal));
        return process;
    }

    /// <summary>Waits until the alerts that are firing have just these severities.</summary>
    private static async Task<List<JsonElement>> WaitForAlertsAsync(HttpClient http, params string[] severities)
    {
        List<JsonElement> alerts = [];
        await Eventually.HoldsAsync(async () =>
        {
            alerts = [.. (await http.CallAsync("GET /api/v2/alerts")).Json.EnumerateArray()];
            var found = alerts.Select(alert => alert.GetProperty("labels").GetProperty("severity").GetString());
            return found.SequenceEqual(severities);
        });
        return alerts;
    }
}
