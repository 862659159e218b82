using System.Collections.Concurrent;
using System.Net;
using System.Net.Http.Json;
using MQTTnet.Formatter;
using MQTTnet.Protocol;
using MQTTnet.Server;
using Twin.Host.Access;
using Twin.Host.Mqtt;
using Twin.Host.Parsing;
using Twin.Tests.Support;

namespace Twin.Tests.Mqtt;

public sealed class OutsideBrokerTests
{
    [SkippableFact]
    public async Task No_event_is_lost_or_out_of_order_when_Mosquitto_is_stopped_and_started_in_mid_run()
    {
        await using var broker = await Mosquitto.StartAsync(persistent: true);
        await using var twin = await TestService.StartAsync(change: settings => settings.WithBroker(broker.Address));
        var session = MqttProbe.Options(broker.Address, MqttProtocolVersion.V311);
        session.CleanSession = false;
        await using var before = await MqttProbe.ConnectAsync(session, Topics.Events("cluster-1", Topics.Any));
        using var enough = new CancellationTokenSource();
        var sent = 0;
        var sending = Task.Run(async () =>
        {
            while (!enough.IsCancellationRequested)
            {
                var command = new { id = $"c{sent}", set = new { ambient = 20 + (sent % 10) } };
                (await twin.Http.PostAsJsonAsync("/api/v1/units/cluster-1/commands", command)).EnsureSuccessStatusCode();
                Interlocked.Increment(ref sent);
                await Task.Delay(5);
            }
        });

        await before.FirstAsync(20);
        await broker.StopAsync();
        await Eventually.HoldsAsync(
            async () => (await twin.Http.GetAsync("/readyz")).StatusCode == HttpStatusCode.ServiceUnavailable);
        var whenAway = sent;
        await Eventually.HoldsAsync(() => sent > whenAway + 20 || sending.IsCompleted);
        await broker.ResumeAsync();
        await using var after = await MqttProbe.ConnectAsync(session);
        await enough.CancelAsync();
        await sending;

        await after.EventAsync<CommandApplied>(e => e.Id == $"c{sent - 1}");
        var events = before.Events.Concat(after.Events).DistinctBy(e => e.Seq).ToList();
        Assert.Equal(Enumerable.Range(0, events.Count).Select(n => events[0].Seq + n), events.Select(e => e.Seq));
        Assert.Equal(Enumerable.Range(0, sent).Select(n => $"c{n}"), events.OfType<CommandApplied>().Select(e => e.Id));
        await Eventually.HoldsAsync(async () => (await twin.Http.GetAsync("/readyz")).IsSuccessStatusCode);
    }

    [SkippableFact]
    public async Task A_broker_that_comes_back_empty_gets_the_states_and_subscriptions_again()
    {
        await using var broker = await Mosquitto.StartAsync();
        await using var twin = await TestService.StartAsync(change: settings => settings.WithBroker(broker.Address));
        await (await twin.ProbeAsync()).StateAsync("cluster-3", state => state.Mode == Mode.Running);

        await broker.StopAsync();
        await broker.ResumeAsync();

        var probe = await twin.ProbeAsync();
        await Task.WhenAll(probe.StateAsync("cluster-1"), probe.StateAsync("cluster-2"), probe.StateAsync("cluster-3"));
        await probe.UntilAsync(message => message.Topic == Topics.FleetSummary);
        await probe.UntilAsync(message => MqttProbe.Text(message) == "online");
        Assert.True((await probe.SendAsync("cluster-1", """{ "clear": "all" }""")).Ok);
    }

    [SkippableFact]
    public async Task A_command_that_was_retained_before_the_start_is_ignored()
    {
        await using var broker = await Mosquitto.StartAsync();
        await using var probe = await MqttProbe.ConnectAsync(broker.Address, Topics.Root + "#");
        await probe.PublishAsync(Topics.Commands("cluster-1"), """{ "id": "old", "clear": "all" }""", retain: true);
        await using var twin = await TestService.StartAsync(change: settings => settings.WithBroker(broker.Address));

        await probe.SendAsync("cluster-1", """{ "id": "new", "clear": "all" }""");

        Assert.Equal("new", (await probe.EventAsync<CommandApplied>()).Id);
    }

    [SkippableFact]
    public async Task Filters_that_overlap_hear_a_message_once_each()
    {
        await using var broker = await Mosquitto.StartAsync();
        await using var twin = await TestService.StartAsync(null, settings => settings.WithBroker(broker.Address));
        var (bus, heard) = (twin.Get<IMessageBus>(), new ConcurrentQueue<string>());
        await bus.PublishAsync(BusMessage.Json("test/a", 0) with { Retain = true });
        using var wide = bus.Subscribe("test/#", message => Hear($"wide {message.Topic}"));
        using var narrow = bus.Subscribe("test/a", message => Hear($"narrow {message.Topic}"));

        // The retained message shows that the broker has a subscription; a publish could overtake it until then.
        await Eventually.HoldsAsync(() => heard.Contains("wide test/a") && heard.Contains("narrow test/a"));
        heard.Clear();

        await bus.PublishAsync([BusMessage.Json("test/a", 1), BusMessage.Json("test/b", 2)]);

        await Eventually.HoldsAsync(() => heard.Contains("wide test/b"));
        Assert.Equal(["narrow test/a", "wide test/a", "wide test/b"], heard.Order());

        ValueTask Hear(string what)
        {
            heard.Enqueue(what);
            return default;
        }
    }

    [Fact]
    public async Task A_broker_that_has_only_3_1_1_will_do()
    {
        var port = Mosquitto.FreePort();
        using var broker = new MqttServerFactory().CreateMqttServer(new MqttServerOptionsBuilder()
            .WithDefaultEndpoint().WithDefaultEndpointPort(port)
            .WithDefaultEndpointBoundIPAddress(IPAddress.Loopback).WithDefaultEndpointBoundIPV6Address(IPAddress.None).Build());
        broker.ValidatingConnectionAsync += client => Task.FromResult(client.ReasonCode =
            client.ProtocolVersion == MqttProtocolVersion.V500 ? MqttConnectReasonCode.UnsupportedProtocolVersion : default);
        await broker.StartAsync();
        var address = BrokerAddress.Parse($"127.0.0.1:{port}", "--broker");
        await using var twin = await TestService.StartAsync(change: settings => settings.WithBroker(address));
        await using var probe = await MqttProbe.ConnectAsync(MqttProbe.Options(address, MqttProtocolVersion.V311), "#");

        var trace = "00-4bf92f3577b34da6a3ce929d0e0e4736-00f067aa0ba902b7-01";
        Assert.True((await probe.SendAsync("cluster-1", $$"""{ "clear": "all", "traceparent": "{{trace}}" }""")).Ok);

        Assert.NotNull((await probe.EventAsync<CommandApplied>()).Traceparent);
    }

    [SkippableFact]
    public async Task A_killed_service_is_offline_by_its_last_will()
    {
        using var folder = new TempFolder();
        await using var broker = await Mosquitto.StartAsync();
        await using var twin = await TwinProcess.StartAsync(
            folder.Write("fleet.yaml", TestService.SmallFleet), "--data", folder.PathTo("data"),
            "--broker", broker.Address.ToString(), "--node", "n1");
        await using var probe = await MqttProbe.ConnectAsync(broker.Address, Topics.NodeStatus("n1"));

        twin.Kill();

        Assert.Equal(["online", "offline"], (await probe.FirstAsync(2)).Select(MqttProbe.Text));
    }

    [SkippableFact]
    public async Task It_signs_in_over_TLS_and_refuses_to_start_on_a_wrong_password_or_certificate()
    {
        using var folder = new TempFolder();
        var (certificate, passwords) = (TestCertificate.Write(folder), folder.PathTo("passwords"));
        await using (var passwd = new ChildProcess(
            OutsideProgram.Require("mosquitto_passwd"), ["-c", "-b", passwords, "twin", "p@ss:word"]))
        {
            Assert.Equal(0, await passwd.ExitAsync());
        }

        await using var broker = await Mosquitto.StartAsync(
            settings: $"certfile {certificate.Path}\nkeyfile {certificate.KeyPath}\npassword_file {passwords}");
        var address = BrokerAddress.Parse($"mqtts://twin:p%40ss:word@127.0.0.1:{broker.Url.Port}", "--broker") with
        {
            Authorities = Certificates.Load(certificate.Path),
        };

        await using var twin = await TestService.StartAsync(change: settings => settings.WithBroker(address));
        Assert.True((await (await twin.ProbeAsync()).SendAsync("cluster-1", """{ "clear": "all" }""")).Ok);
        Assert.Contains("password", await RefusalAsync(address with { Password = "p@ss" }));
        Assert.Contains("certificate", await RefusalAsync(address with { Authorities = null }));
        Assert.Contains("certificate", await RefusalAsync(
            address with { Authorities = Certificates.Load(TestCertificate.Write(folder).Path) }));

        static async Task<string> RefusalAsync(BrokerAddress wrong)
        {
            var refusal = await Assert.ThrowsAsync<InputException>(
                () => TestService.StartAsync(null, settings => settings.WithBroker(wrong)));
            Assert.DoesNotContain("p@ss", refusal.Message);
            return refusal.Message;
        }
    }

    [SkippableFact]
    public async Task An_event_that_the_broker_refuses_makes_the_service_unready_and_is_kept()
    {
        using var folder = new TempFolder();
        var rules = folder.Write("acl", "topic readwrite backlight/#\ntopic deny backlight/v1/units/+/events/command\n");
        await using var broker = await Mosquitto.StartAsync(settings: $"allow_anonymous true\nacl_file {rules}");
        await using var twin = await TestService.StartAsync(change: settings => settings.WithBroker(broker.Address));

        await twin.Http.PostAsJsonAsync("/api/v1/units/cluster-1/commands", new { clear = "all" });
        await Eventually.HoldsAsync(
            async () => (await (await twin.Http.GetAsync("/readyz")).Content.ReadAsStringAsync()).Contains("refuses"));

        folder.Write("acl", "topic readwrite backlight/#\n");
        await broker.StopAsync();
        await broker.ResumeAsync();
        await Eventually.HoldsAsync(async () => await twin.MetricAsync("twin_events_total", "\"command\"") == 1);
        await Eventually.HoldsAsync(async () => (await twin.Http.GetAsync("/readyz")).IsSuccessStatusCode);
    }
}
