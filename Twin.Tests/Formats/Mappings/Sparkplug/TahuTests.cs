using Twin.Host.Access;
using Twin.Host.Mqtt;
using Twin.Tests.Support;

namespace Twin.Tests.Formats.Mappings.Sparkplug;

/// <summary>The whole service with Eclipse Tahu's own Sparkplug client as the device.</summary>
public sealed class TahuTests
{
    private const string Unit = "rig-1";
    private const string Password = "a secret";
    private const string Fleet = """
        groups:
          - name: rig
            board: bd81a74-reference
            source: real
            discover: 5
            telemetry:
              topic: spBv1.0/plant/+/+/{unit}
              format: sparkplug-b
              signals:
                vcc: Supply
                ambient: Air
                fail2: Fault
                channels.3.vpin: { from: Pin 3, unit: mV }
                channels.3.current: Current 3
        """;

    [SkippableFact]
    public async Task A_device_is_followed_from_birth_to_death_on_the_embedded_broker()
    {
        var users = new UserDirectory([CreateAccount("tester", Role.Operator), CreateAccount(Unit, Role.Device)]);
        await using var twin = await TestService.StartAsync(Fleet, settings => settings.WithUsers(users));
        await using var probe = await MqttProbe.ConnectAsync(
            twin.Broker with { User = "tester", Password = Password }, Topics.Root + "#");
        await using var tahu = StartTahu(twin.MqttUrl);
        await probe.WaitForStateAsync(Unit, state => state.Inputs.Vcc == 12);

        // One message tells of the fault, and then the device is quiet.
        await OrderAsync(probe, "short");
        var diagnosis = await probe.WaitForEventAsync<Diagnosed>();
        Assert.Equal("1 LED shorted on channel 3", diagnosis.Candidates[0].Describe());

        await OrderAsync(probe, "cool");
        await OrderAsync(probe, "sag");
        await probe.WaitForStateAsync(Unit, state => state.Inputs is { Ambient: -12, Vcc: 11.5 });
        Assert.Equal("", tahu.Output);

        // The FAIL was in a message that is lost, so only the rebirth can bring it.
        await OrderAsync(probe, "lose");
        await probe.WaitForStateAsync(Unit, state => state.Fail2 == true);
        Assert.Empty(probe.Events.OfType<WentOffline>());

        await OrderAsync(probe, "die");
        var offline = await probe.WaitForEventAsync<WentOffline>();
        await OrderAsync(probe, "revive");
        var online = await probe.WaitForEventAsync<CameOnline>(each => each.Seq > offline.Seq);
        tahu.Kill();
        await probe.WaitForEventAsync<WentOffline>(each => each.Seq > online.Seq);
        Assert.Equal("asked for a rebirth", tahu.Output);
    }

    [SkippableFact]
    public async Task A_service_that_starts_after_the_device_asks_for_its_birth_on_Mosquitto()
    {
        await using var broker = await Mosquitto.StartAsync();
        await using var probe = await MqttProbe.ConnectAsync(broker.Url, "#");
        await using var tahu = StartTahu(broker.Url);
        await probe.WaitForMessageAsync(message => message.Topic.Contains("DBIRTH"));
        var longWait = Fleet.Replace("discover: 5", "discover: 5\n    offline_after: 1h");
        await using var twin = await TestService.StartAsync(longWait, settings => settings.WithBroker(broker.Address));

        await OrderAsync(probe, "cool");

        await probe.WaitForStateAsync(Unit, state => state.Inputs is { Ambient: -12, Vcc: 12 });
        tahu.Kill();
        await probe.WaitForEventAsync<WentOffline>();
    }

    private static Account CreateAccount(string name, Role role) =>
        new(new User(name, role, Units: []), PasswordHash.Create(Password, rounds: 10));

    private static ChildProcess StartTahu(Uri broker)
    {
        var node = ExternalProgram.Require("node");
        var modules = Repo.PathTo("artifacts/tahu/node_modules");
        var isInstalled = Directory.Exists(Path.Combine(modules, "sparkplug-client"));
        var isCi = Environment.GetEnvironmentVariable("CI") == "true";
        const string Absent = "The npm package sparkplug-client is not installed; .ci/run installs it.";
        Skip.If(!isInstalled && !isCi, Absent);
        Assert.True(isInstalled, Absent);
        var script = Repo.PathTo("Twin.Tests/Formats/Mappings/Sparkplug/tahu-edge-node.js");
        var environment = new Dictionary<string, string> { ["NODE_PATH"] = modules };
        return new ChildProcess(node, [script, $"mqtt://127.0.0.1:{broker.Port}", Unit, Password], environment);
    }

    private static async Task OrderAsync(MqttProbe probe, string step)
    {
        var payload = TestMetric.Encode(timeMs: 1, seq: null, new TestMetric(step, Alias: null, true, Type: 11));
        await probe.Client.PublishAsync(new BusMessage($"spBv1.0/plant/DCMD/gw-1/{Unit}", payload).ToMqttMessage());
    }
}
