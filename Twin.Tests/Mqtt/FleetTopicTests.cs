using System.Net;
using System.Text.Json;
using Twin.Actors.Fleets;
using Twin.Host.Mqtt;
using Twin.Host.Mqtt.HomeAssistant;
using Twin.Host.ReadModel;
using Twin.Tests.Http;
using Twin.Tests.Support;

namespace Twin.Tests.Mqtt;

public class FleetTopicTests
{
    private const string Fleet = """
        groups:
          - { name: cluster, board: bd81a74-reference, count: 4, labels: { site: plant-1 } }
          - { name: spare, board: bd81a74-reference, count: 2 }
          - { name: sign, board: bd9421-reference, labels: { site: plant-1 } }
        """;

    [Fact]
    public async Task A_fleet_command_reaches_the_selected_units_once_and_the_summary_follows()
    {
        const string Command = """
            { "id": "f1", "select": { "chip": "bd81a74", "labels": { "site": "plant-1" }, "percent": 50 },
              "inject": { "fault": "led-short", "channel": 1 } }
            """;
        await using var twin = await TestService.StartAsync(Fleet);
        var probe = await twin.ProbeAsync();

        Assert.Equal(new FleetReply("f1", true, 2, 2), await SendAsync(probe, Command));
        Assert.Equal(new FleetReply("f1", true, 2, 2), await SendAsync(probe, Command));
        await probe.UntilAsync(
            message => message.Topic == Topics.FleetSummary && MqttProbe.Read<FleetSummary>(message).Health["degraded"] == 2);
        Assert.Equal(["cluster-", "cluster-"], probe.Events.OfType<CommandApplied>().Select(applied => applied.Unit?[..^1]));

        var retained = MqttProbe.Read<FleetSummary>((await (await twin.ProbeAsync(Topics.FleetSummary)).FirstAsync(1))[0]);
        Assert.Equal((7, 5, 2), (retained.Units, retained.Health["ok"], retained.Protections["led-short"]));
        Assert.Equal(2, twin.Get<FleetView>().RecentEvents().OfType<FailChanged>().Count());
    }

    [SkippableFact]
    public async Task In_a_cluster_a_fleet_command_is_applied_and_answered_once()
    {
        await using var postgres = await Postgres.StartAsync();
        await using var broker = await Mosquitto.StartAsync();
        var seed = new DnsEndPoint("127.0.0.1", Mosquitto.FreePort());
        await using var first = await NodeAsync(seed);
        await using var second = await NodeAsync(new DnsEndPoint(seed.Host, Mosquitto.FreePort()));
        await Eventually.HoldsAsync(() => (first.Get<IFleet>().Status, second.Get<IFleet>().Status)
            is ({ Units: 32, Ready: true }, { Units: 32, Ready: true }));
        var probe = await first.ProbeAsync();

        // It has no id, so nothing but the choice of one node keeps it from being applied twice.
        Assert.Equal(new FleetReply(null, true, 64, 64), await SendAsync(probe, """{ "set": { "vcc": 13 } }"""));
        Assert.Equal(new FleetReply("last", true, 64, 64), await SendAsync(probe, """{ "id": "last", "set": { "vcc": 14 } }"""));
        await Eventually.HoldsAsync(() => Applied(vcc: 14) == 64);
        Assert.Equal((64, 2), (Applied(vcc: 13), probe.Messages.Count(message => message.Topic == Topics.FleetReplies)));

        int Applied(double vcc) =>
            probe.Events.OfType<CommandApplied>().DistinctBy(one => (one.Unit, one.Seq)).Count(one => one.Set?.Vcc == vcc);

        Task<TestService> NodeAsync(DnsEndPoint address) => TestService.StartAsync(OneInEachPartition(), settings => settings with
        {
            Mqtt = settings.Mqtt with { Broker = broker.Address, Node = $"node-{address.Port}" },
            Storage = settings.Storage with { DataFolder = null, Database = postgres.Url },
            Fleet = settings.Fleet with { Cluster = new(address, [seed]) },
        });
    }

    [Fact]
    public async Task A_bad_fleet_command_is_answered_and_a_retained_one_is_ignored()
    {
        await using var twin = await TestService.StartAsync(Fleet);
        var probe = await twin.ProbeAsync();
        await twin.Get<IMessageBus>()
            .PublishAsync(new BusMessage(Topics.FleetCommands, """{ "clear": "all" }"""u8.ToArray()) { Retain = true });

        var reply = await SendAsync(probe, """{ "id": "f2", "selct": {}, "clear": "all" }""");
        Assert.Equal(new FleetReply("f2", false, 0, 0, "selct: unknown key; did you mean 'select'?"), reply);
        Assert.Empty(probe.Events.OfType<CommandApplied>());
    }

    [Fact]
    public async Task Home_Assistant_is_told_of_each_unit_and_of_its_removal()
    {
        await using var twin = await TestService.StartAsync(Fleet, settings => settings.WithHomeAssistant());
        var probe = await twin.ProbeAsync("homeassistant/#");
        var (cluster, sign) = (await DeviceAsync("cluster-1"), await DeviceAsync("sign-1"));

        Assert.Equal(Topics.State("cluster-1"), cluster.GetProperty("state_topic").GetString());
        var fail2 = cluster.GetProperty("components").GetProperty("fail2");
        Assert.Equal("backlight_cluster-1_fail2", fail2.GetProperty("unique_id").GetString());
        Assert.False(sign.GetProperty("components").TryGetProperty("fail2", out _));
        Assert.True(sign.GetProperty("components").TryGetProperty("current6", out _));

        await twin.Http.CallAsync("DELETE units/sign-1");
        await probe.UntilAsync(
            message => message.Topic == "homeassistant/device/backlight_sign-1/config" && message.Payload.IsEmpty);

        async Task<JsonElement> DeviceAsync(string unit) =>
            MqttProbe.Read<JsonElement>(
                await probe.UntilAsync(message => message.Topic == $"homeassistant/device/backlight_{unit}/config"));
    }

    [Fact]
    public void Ids_that_Home_Assistant_would_refuse_are_spelt_out_and_stay_apart()
    {
        string[] topics = [.. new[] { "a.b", "a:b", "a_b", "a_2eb" }.Select(HomeAssistantDevice.DiscoveryTopic)];
        Assert.Distinct(topics);
        Assert.All(topics, topic => Assert.Matches("^homeassistant/device/[a-zA-Z0-9_-]+/config$", topic));
    }

    /// <summary>So that two nodes with 32 units each have finished sharing them out.</summary>
    private static string OneInEachPartition() => "groups:\n" + string.Concat(
        Enumerable.Range(1, 1000).DistinctBy(number => PartitionMessage.PartitionOf($"u{number}-1"))
            .Select(number => $"  - {{ name: u{number}, board: bd81a74-reference }}\n"));

    internal static async Task<FleetReply> SendAsync(MqttProbe probe, string command)
    {
        var from = probe.Messages.Count;
        await probe.PublishAsync(Topics.FleetCommands, command);
        return MqttProbe.Read<FleetReply>(await probe.UntilAsync(message => message.Topic == Topics.FleetReplies, from));
    }
}
