using MQTTnet;
using Twin.Host.Mqtt.HomeAssistant;
using Twin.Host.ReadModel;
using Twin.Tests.Http;
using Twin.Tests.Mqtt;
using Twin.Tests.Support;

namespace Twin.Tests.Deploy;

public class MosquittoConfigurationTests
{
    [SkippableFact]
    public async Task The_service_runs_on_it_each_role_is_held_to_its_topics_and_readiness_follows_the_broker()
    {
        using var folder = new TempFolder();
        string[] users = ["twin", "operator", "viewer", "field-1"];
        var passwords = folder.Write("passwords", string.Concat(users.Select(user => $"{user}:{user}\n")));
        await using var hashing = new ChildProcess(OutsideProgram.Require("mosquitto_passwd"), ["-U", passwords]);
        Assert.Equal(0, await hashing.ExitAsync());

        // The harness gives the listener and the folder.
        var lines = File.ReadLines(Repo.PathTo("deploy/mosquitto/mosquitto.conf"))
            .Where(line => line.Split(' ')[0] is not ("listener" or "protocol" or "persistence_location"))
            .Select(line => line.Replace("/mosquitto/secrets", folder.Root))
            .Select(line => line.Replace("/mosquitto/config", Repo.PathTo("deploy/mosquitto")));
        await using var broker = await Mosquitto.StartAsync(settings: string.Join('\n', lines));
        await using var twin = await TestService.StartAsync(
            Calls.MixedFleet,
            given => given.WithBroker(broker.Address with { User = "twin", Password = "twin" }).WithHomeAssistant());
        await using MqttProbe admin = await As("operator"), viewer = await As("viewer"), device = await As("field-1");

        var sample = $$"""{ "time": "{{DateTime.UtcNow:O}}", "vcc": 12 }""";
        Assert.True((await device.PublishAsync(Topics.Telemetry("field-1"), sample)).IsSuccess);
        await DeniedAsync(device, Topics.Telemetry("field-2"));
        await DeniedAsync(viewer, Topics.Commands("cluster-1"));
        await DeniedAsync(admin, Topics.Events("cluster-1", "fail"));
        await DeniedAsync(admin, Topics.State("cluster-1"));
        Assert.Equal(
            3, (await FleetTopicTests.SendAsync(admin, """{ "inject": { "fault": "led-short", "channel": 1 } }""")).Applied);
        await viewer.EventAsync<FailChanged>();
        await viewer.EventAsync<CameOnline>();
        await viewer.UntilAsync(message => message.Topic == HomeAssistantDevice.DiscoveryTopic("cluster-1"));
        Assert.Empty(device.Messages);

        await broker.StopAsync();
        await Eventually.HoldsAsync(() => !twin.Get<FleetView>().Connected);
        (await twin.Http.CallAsync("GET /readyz")).AssertProblem(503, "broker");
        await broker.ResumeAsync();
        await Eventually.HoldsAsync(async () => (await twin.Http.CallAsync("GET /readyz")).Status == 200);

        Task<MqttProbe> As(string user) => MqttProbe.ConnectAsync(broker.Address with { User = user, Password = user }, "#");

        static async Task DeniedAsync(MqttProbe client, string topic) =>
            Assert.Equal(MqttClientPublishReasonCode.NotAuthorized, (await client.PublishAsync(topic, "{}")).ReasonCode);
    }
}
