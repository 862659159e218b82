using MQTTnet;
using Twin.Host.Mqtt;
using Twin.Host.Mqtt.HomeAssistant;
using Twin.Host.ReadModel;
using Twin.Tests.Http;
using Twin.Tests.Mqtt;
using Twin.Tests.Support;

namespace Twin.Tests.Deploy;

/// <summary>Runs the service on a Mosquitto that has the configuration and the ACL of deploy/mosquitto.</summary>
public class MosquittoConfigurationTests
{
    [SkippableFact]
    public async Task The_service_runs_on_it_each_role_is_held_to_its_topics_and_readiness_follows_the_broker()
    {
        using var folder = new TempFolder();
        await WritePasswordFileAsync(folder, "twin", "operator", "viewer", "field-1");
        await using var broker = await Mosquitto.StartAsync(settings: ReadDeployedSettings(secretsFolder: folder.Root));
        await using var twin = await TestService.StartAsync(
            ApiCalls.MixedFleet, settings => settings.WithBroker(AddressFor(broker, "twin")).WithHomeAssistant());
        await using var operatorClient = await MqttProbe.ConnectAsync(AddressFor(broker, "operator"), "#");
        await using var viewer = await MqttProbe.ConnectAsync(AddressFor(broker, "viewer"), "#");
        await using var device = await MqttProbe.ConnectAsync(AddressFor(broker, "field-1"), "#");

        // What each role may publish.
        var sample = $$"""{ "time": "{{DateTime.UtcNow:O}}", "vcc": 12 }""";
        Assert.True((await device.PublishAsync(Topics.Telemetry("field-1"), sample)).IsSuccess);
        await AssertPublishDeniedAsync(device, Topics.Telemetry("field-2"));
        await AssertPublishDeniedAsync(viewer, Topics.Commands("cluster-1"));
        await AssertPublishDeniedAsync(operatorClient, Topics.Events("cluster-1", "fail"));
        await AssertPublishDeniedAsync(operatorClient, Topics.State("cluster-1"));
        await AssertPublishDeniedAsync(operatorClient, Topics.Alarm("cluster-1", "health"));
        var reply = await FleetTopicTests.SendFleetCommandAsync(
            operatorClient, """{ "inject": { "fault": "led-short", "channel": 1 } }""");
        Assert.Equal(3, reply.Applied);

        // What each role receives.
        await viewer.WaitForEventAsync<FailChanged>();
        await viewer.WaitForEventAsync<CameOnline>();
        await viewer.WaitForMessageAsync(message => message.Topic == Topics.Alarm("cluster-1", "health"));
        await viewer.WaitForMessageAsync(message => message.Topic == HomeAssistantDevice.DiscoveryTopic("cluster-1"));
        Assert.Empty(device.Messages);

        await broker.StopAsync();
        await Eventually.HoldsAsync(() => !twin.GetService<FleetView>().IsBrokerConnected);
        (await twin.Http.CallAsync("GET /readyz")).AssertProblem(503, "broker");
        await broker.ResumeAsync();
        await Eventually.HoldsAsync(async () => (await twin.Http.CallAsync("GET /readyz")).Status == 200);
    }

    /// <summary>Each user's password is their name.</summary>
    private static async Task WritePasswordFileAsync(TempFolder folder, params string[] users)
    {
        var path = folder.Write("passwords", string.Concat(users.Select(user => $"{user}:{user}\n")));
        await using var hashing = new ChildProcess(ExternalProgram.Require("mosquitto_passwd"), ["-U", path]);
        Assert.Equal(0, await hashing.WaitForExitAsync());
    }

    /// <summary>The deployed settings with local paths. <see cref="Mosquitto"/> gives the listener and the store.</summary>
    private static string ReadDeployedSettings(string secretsFolder)
    {
        string[] replacedKeys = ["listener", "protocol", "persistence_location"];
        var lines = File.ReadLines(Repo.PathTo("deploy/mosquitto/mosquitto.conf"))
            .Where(line => !replacedKeys.Contains(line.Split(' ')[0]));
        return string.Join('\n', lines)
            .Replace("/mosquitto/secrets", secretsFolder)
            .Replace("/mosquitto/config", Repo.PathTo("deploy/mosquitto"));
    }

    private static BrokerAddress AddressFor(Mosquitto broker, string user) =>
        broker.Address with { User = user, Password = user };

    private static async Task AssertPublishDeniedAsync(MqttProbe client, string topic)
    {
        var pubAck = await client.PublishAsync(topic, "{}");
        Assert.Equal(MqttClientPublishReasonCode.NotAuthorized, pubAck.ReasonCode);
    }
}
