using System.Collections.Concurrent;
using System.Net;
using System.Net.Http.Json;
using MQTTnet.Formatter;
using MQTTnet.Protocol;
using MQTTnet.Server;
using Twin.Host.Access;
using Twin.Host.Mqtt;
using Twin.Tests.Support;

namespace Twin.Tests.Mqtt;

/// <summary>The service on an outside broker that stops, restarts, refuses things or speaks only MQTT 3.1.1.</summary>
public sealed class OutsideBrokerTests
{
    private const string ClearAll = """{ "clear": "all" }""";

    [SkippableFact]
    public async Task No_event_is_lost_or_out_of_order_when_Mosquitto_is_stopped_and_started_in_mid_run()
    {
        await using var broker = await Mosquitto.StartAsync(persistent: true);
        await using var twin = await TestService.StartAsync(change: settings => settings.WithBroker(broker.Address));
        var session = MqttProbe.CreateOptions(broker.Address, MqttProtocolVersion.V311);
        session.CleanSession = false;
        await using var before = await MqttProbe.ConnectAsync(session, Topics.Events("cluster-1", Topics.Any));
        using var stopSending = new CancellationTokenSource();
        var sentCount = 0;
        var sending = Task.Run(SendCommandsOverHttpAsync);

        await before.WaitForFirstMessagesAsync(20);
        await broker.StopAsync();
        await Eventually.HoldsAsync(async () => await GetReadinessAsync(twin) == HttpStatusCode.ServiceUnavailable);
        var sentWhenStopped = sentCount;
        await Eventually.HoldsAsync(() => sentCount > sentWhenStopped + 20 || sending.IsCompleted);
        await broker.ResumeAsync();
        await using var after = await MqttProbe.ConnectAsync(session);
        await stopSending.CancelAsync();
        await sending;

        // Delivery is at least once, so repeats are dropped before the order is checked.
        await after.WaitForEventAsync<CommandApplied>(applied => applied.Id == $"c{sentCount - 1}");
        var events = before.Events.Concat(after.Events).DistinctBy(unitEvent => unitEvent.Seq).ToList();
        var consecutiveSeqs = Enumerable.Range(0, events.Count).Select(n => events[0].Seq + n);
        Assert.Equal(consecutiveSeqs, events.Select(unitEvent => unitEvent.Seq));
        var sentIds = Enumerable.Range(0, sentCount).Select(n => $"c{n}");
        Assert.Equal(sentIds, events.OfType<CommandApplied>().Select(applied => applied.Id));
        await Eventually.HoldsAsync(async () => await GetReadinessAsync(twin) == HttpStatusCode.OK);

        async Task SendCommandsOverHttpAsync()
        {
            while (!stopSending.IsCancellationRequested)
            {
                var command = new { id = $"c{sentCount}", set = new { ambient = 20 + (sentCount % 10) } };
                var response = await twin.Http.PostAsJsonAsync("/api/v1/units/cluster-1/commands", command);
                response.EnsureSuccessStatusCode();
                Interlocked.Increment(ref sentCount);
                await Task.Delay(5);
            }
        }
    }

    [SkippableFact]
    public async Task A_broker_that_comes_back_empty_gets_the_states_and_subscriptions_again()
    {
        await using var broker = await Mosquitto.StartAsync();
        await using var twin = await TestService.StartAsync(change: settings => settings.WithBroker(broker.Address));
        var before = await twin.ConnectProbeAsync();
        await before.WaitForStateAsync("cluster-3", state => state.Mode == Mode.Running);

        await broker.StopAsync();
        await broker.ResumeAsync();

        var probe = await twin.ConnectProbeAsync();
        await Task.WhenAll(
            probe.WaitForStateAsync("cluster-1"), probe.WaitForStateAsync("cluster-2"), probe.WaitForStateAsync("cluster-3"));
        await probe.WaitForMessageAsync(message => message.Topic == Topics.FleetSummary);
        await probe.WaitForMessageAsync(message => MqttProbe.ReadText(message) == "online");
        Assert.True((await probe.SendCommandAsync("cluster-1", ClearAll)).Ok);
    }

    [SkippableFact]
    public async Task A_command_that_was_retained_before_the_start_is_ignored()
    {
        await using var broker = await Mosquitto.StartAsync();
        await using var probe = await MqttProbe.ConnectAsync(broker.Address, Topics.Root + "#");
        await probe.PublishAsync(Topics.Commands("cluster-1"), """{ "id": "old", "clear": "all" }""", retain: true);
        await using var twin = await TestService.StartAsync(change: settings => settings.WithBroker(broker.Address));

        await probe.SendCommandAsync("cluster-1", """{ "id": "new", "clear": "all" }""");

        Assert.Equal("new", (await probe.WaitForEventAsync<CommandApplied>()).Id);
    }

    [SkippableFact]
    public async Task Filters_that_overlap_receive_a_message_once_each()
    {
        await using var broker = await Mosquitto.StartAsync();
        await using var twin = await TestService.StartAsync(null, settings => settings.WithBroker(broker.Address));
        var bus = twin.GetService<IMessageBus>();
        var deliveries = new ConcurrentQueue<string>();
        await bus.PublishAsync(BusMessage.CreateJson("test/a", 0) with { Retain = true });
        using var wide = bus.Subscribe("test/#", message => RecordDelivery($"wide {message.Topic}"));
        using var narrow = bus.Subscribe("test/a", message => RecordDelivery($"narrow {message.Topic}"));

        // The retained message shows that the broker has a subscription; a publish could overtake it until then.
        await Eventually.HoldsAsync(() => deliveries.Contains("wide test/a") && deliveries.Contains("narrow test/a"));
        deliveries.Clear();

        await bus.PublishAsync([BusMessage.CreateJson("test/a", 1), BusMessage.CreateJson("test/b", 2)]);

        await Eventually.HoldsAsync(() => deliveries.Contains("wide test/b"));
        Assert.Equal(["narrow test/a", "wide test/a", "wide test/b"], deliveries.Order());

        ValueTask RecordDelivery(string delivery)
        {
            deliveries.Enqueue(delivery);
            return ValueTask.CompletedTask;
        }
    }

    [Fact]
    public async Task A_broker_that_has_only_3_1_1_will_do()
    {
        var port = Mosquitto.FindFreePort();
        using var broker = await StartBrokerThatRefusesMqtt5Async(port);
        var address = BrokerAddress.Parse($"127.0.0.1:{port}", "--broker");
        await using var twin = await TestService.StartAsync(change: settings => settings.WithBroker(address));
        await using var probe = await MqttProbe.ConnectAsync(MqttProbe.CreateOptions(address, MqttProtocolVersion.V311), "#");

        const string Traceparent = "00-4bf92f3577b34da6a3ce929d0e0e4736-00f067aa0ba902b7-01";
        Assert.True((await probe.SendCommandAsync("cluster-1", $$"""{ "clear": "all", "traceparent": "{{Traceparent}}" }""")).Ok);

        Assert.NotNull((await probe.WaitForEventAsync<CommandApplied>()).Traceparent);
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

        Assert.Equal(["online", "offline"], (await probe.WaitForFirstMessagesAsync(2)).Select(MqttProbe.ReadText));
    }

    [SkippableFact]
    public async Task It_signs_in_over_TLS_and_refuses_to_start_on_a_wrong_password_or_certificate()
    {
        using var folder = new TempFolder();
        var certificate = TestCertificate.Write(folder);
        var passwords = folder.PathTo("passwords");
        await using (var passwd = new ChildProcess(
            ExternalProgram.Require("mosquitto_passwd"), ["-c", "-b", passwords, "twin", "p@ss:word"]))
        {
            Assert.Equal(0, await passwd.WaitForExitAsync());
        }

        await using var broker = await Mosquitto.StartAsync(
            settings: $"certfile {certificate.Path}\nkeyfile {certificate.KeyPath}\npassword_file {passwords}");
        var address = BrokerAddress.Parse($"mqtts://twin:p%40ss:word@127.0.0.1:{broker.Url.Port}", "--broker") with
        {
            TrustedRoots = Certificates.Load(certificate.Path),
        };

        await using var twin = await TestService.StartAsync(change: settings => settings.WithBroker(address));
        var probe = await twin.ConnectProbeAsync();
        Assert.True((await probe.SendCommandAsync("cluster-1", ClearAll)).Ok);

        var otherRoots = Certificates.Load(TestCertificate.Write(folder).Path);
        Assert.Contains("password", await FailToStartAsync(address with { Password = "p@ss" }));
        Assert.Contains("certificate", await FailToStartAsync(address with { TrustedRoots = null }));
        Assert.Contains("certificate", await FailToStartAsync(address with { TrustedRoots = otherRoots }));

        // Returns the error, which must not show the password.
        static async Task<string> FailToStartAsync(BrokerAddress wrong)
        {
            var refusal = await Assert.ThrowsAsync<InputException>(
                () => TestService.StartAsync(null, settings => settings.WithBroker(wrong)));
            Assert.DoesNotContain("p@ss", refusal.Message);
            return refusal.Message;
        }
    }

    private static async Task<HttpStatusCode> GetReadinessAsync(TestService twin)
    {
        using var response = await twin.Http.GetAsync("/readyz");
        return response.StatusCode;
    }

    private static async Task<MqttServer> StartBrokerThatRefusesMqtt5Async(int port)
    {
        var loopbackOnly = new MqttServerOptionsBuilder()
            .WithDefaultEndpoint()
            .WithDefaultEndpointPort(port)
            .WithDefaultEndpointBoundIPAddress(IPAddress.Loopback)
            .WithDefaultEndpointBoundIPV6Address(IPAddress.None)
            .Build();
        var broker = new MqttServerFactory().CreateMqttServer(loopbackOnly);
        broker.ValidatingConnectionAsync += connection =>
        {
            if (connection.ProtocolVersion == MqttProtocolVersion.V500)
            {
                connection.ReasonCode = MqttConnectReasonCode.UnsupportedProtocolVersion;
            }

            return Task.CompletedTask;
        };
        await broker.StartAsync();
        return broker;
    }
}
