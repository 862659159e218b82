using System.Net;
using Twin.Actors.Fleets;
using Twin.Actors.Fleets.Clustering;
using Twin.Host.Mqtt;
using Twin.Host.ReadModel;
using Twin.Tests.Http;
using Twin.Tests.Support;

namespace Twin.Tests.Mqtt;

/// <summary>Commands on <c>fleet/commands</c>, their replies, and <c>fleet/summary</c>.</summary>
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
        var probe = await twin.ConnectProbeAsync();

        var expectedReply = new FleetReply("f1", Ok: true, Selected: 2, Applied: 2);
        Assert.Equal(expectedReply, await SendFleetCommandAsync(probe, Command));
        Assert.Equal(expectedReply, await SendFleetCommandAsync(probe, Command));

        await probe.WaitForMessageAsync(
            message =>
                message.Topic == Topics.FleetSummary && MqttProbe.ReadPayload<FleetSummary>(message).Health["degraded"] == 2);
        var unitsWithoutNumbers = probe.Events.OfType<CommandApplied>().Select(applied => applied.Unit?[..^1]);
        Assert.Equal(["cluster-", "cluster-"], unitsWithoutNumbers);

        var lateSubscriber = await twin.ConnectProbeAsync(Topics.FleetSummary);
        var retained = await lateSubscriber.WaitForFirstMessagesAsync(1);
        var summary = MqttProbe.ReadPayload<FleetSummary>(retained[0]);
        Assert.Equal(7, summary.Units);
        Assert.Equal(5, summary.Health["ok"]);
        Assert.Equal(2, summary.Protections["led-short"]);
        await Eventually.HoldsAsync(() => twin.GetService<FleetView>().RecentEvents().Length == 2);
    }

    [SkippableFact]
    public async Task In_a_cluster_each_node_holds_its_own_states_and_a_fleet_command_is_applied_and_answered_once()
    {
        await using var postgres = await Postgres.StartAsync();
        await using var broker = await Mosquitto.StartAsync();
        var seed = new DnsEndPoint("127.0.0.1", Mosquitto.FindFreePort());
        await using var first = await StartNodeAsync(seed);
        await using var second = await StartNodeAsync(new DnsEndPoint(seed.Host, Mosquitto.FindFreePort()));
        await Eventually.HoldsAsync(() => RunsHalfTheFleet(first) && RunsHalfTheFleet(second));
        var probe = await first.ConnectProbeAsync();

        // It has no id, so nothing but the choice of one node keeps it from being applied twice.
        var replyWithoutId = await SendFleetCommandAsync(probe, """{ "set": { "vcc": 13 } }""");
        Assert.Equal(new FleetReply(Id: null, Ok: true, Selected: 64, Applied: 64), replyWithoutId);

        // Once a later command has reached every unit, a second run of the first would have shown.
        var lastReply = await SendFleetCommandAsync(probe, """{ "id": "last", "set": { "vcc": 14 } }""");
        Assert.Equal(new FleetReply("last", Ok: true, Selected: 64, Applied: 64), lastReply);
        await Eventually.HoldsAsync(() => CountCommandsApplied(probe, vcc: 14) == 64);
        Assert.Equal(64, CountCommandsApplied(probe, vcc: 13));
        Assert.Equal(2, probe.Messages.Count(message => message.Topic == Topics.FleetReplies));

        foreach (var node in new[] { first, second })
        {
            await Eventually.HoldsAsync(() => node.GetService<FleetView>().UnitCount == 32);
            await Eventually.HoldsAsync(async () => await node.ReadMetricAsync("twin_units") == 64);
            await Eventually.HoldsAsync(
                async () => (await node.Http.CallAsync("GET units?offset=60")).Body.Contains("total\":64"));
        }

        var homeAssistant = await first.ConnectProbeAsync("homeassistant/#");
        await Eventually.HoldsAsync(() => homeAssistant.Messages.DistinctBy(message => message.Topic).Count() == 64);
        Assert.DoesNotContain(homeAssistant.Messages, message => message.Payload.IsEmpty);

        // An answer that is larger than a frame comes in pieces.
        var large = new byte[2 * ClusterHosting.MaxFrameBytes];
        new Random(1).NextBytes(large);
        second.GetService<IPeers>().Answer("large/1", _ => large);
        var peers = first.GetService<IPeers>();
        await Eventually.HoldsAsync(async () =>
        {
            var answers = peers.ListOthers().Select(other => peers.AskAsync(other, "large/1", [], TimeSpan.FromMinutes(1)));
            var answered = Task.WhenAll(answers);
            await Task.WhenAny(answered);
            return answered.IsCompletedSuccessfully && await answered is [var answer] && answer.SequenceEqual(large);
        });

        Task<TestService> StartNodeAsync(DnsEndPoint address) =>
            TestService.StartAsync(CreateFleetWithOneUnitPerPartition(), settings => settings with
            {
                Mqtt = settings.Mqtt with { OutsideBroker = broker.Address, Node = $"node-{address.Port}", HomeAssistant = true },
                Storage = settings.Storage with { DataFolder = null, Database = postgres.Url },
                Fleet = settings.Fleet with { Cluster = new(address, [seed]) },
            });
    }

    [Fact]
    public async Task A_bad_fleet_command_is_answered_and_a_retained_one_is_ignored()
    {
        await using var twin = await TestService.StartAsync(Fleet);
        var probe = await twin.ConnectProbeAsync();
        var retained = new BusMessage(Topics.FleetCommands, """{ "clear": "all" }"""u8.ToArray()) { Retain = true };
        await twin.GetService<IMessageBus>().PublishAsync(retained);

        var reply = await SendFleetCommandAsync(probe, """{ "id": "f2", "selct": {}, "clear": "all" }""");

        const string Error = "selct: unknown key; did you mean 'select'?";
        Assert.Equal(new FleetReply("f2", Ok: false, Selected: 0, Applied: 0, Error), reply);
        Assert.Empty(probe.Events.OfType<CommandApplied>());
    }

    /// <summary>Publishes a fleet command, and returns the next reply. The probe must be subscribed to the replies.</summary>
    internal static async Task<FleetReply> SendFleetCommandAsync(MqttProbe probe, string command)
    {
        var receivedBefore = probe.Messages.Count;
        await probe.PublishAsync(Topics.FleetCommands, command);
        var reply = await probe.WaitForMessageAsync(message => message.Topic == Topics.FleetReplies, receivedBefore);
        return MqttProbe.ReadPayload<FleetReply>(reply);
    }

    /// <summary>A fleet in which two nodes have 32 units each once they have shared out the partitions.</summary>
    private static string CreateFleetWithOneUnitPerPartition()
    {
        var groups = Enumerable.Range(1, 1000)
            .DistinctBy(number => PartitionMessage.ComputePartition($"u{number}-1"))
            .Select(number => $"  - {{ name: u{number}, board: bd81a74-reference }}\n");
        return "groups:\n" + string.Concat(groups);
    }

    private static bool RunsHalfTheFleet(TestService node) =>
        node.GetService<IFleet>().Status is { UnitCount: 32, IsReady: true };

    /// <summary>Delivery is at least once, so a repeated event counts once.</summary>
    private static int CountCommandsApplied(MqttProbe probe, double vcc) => probe.Events
        .OfType<CommandApplied>()
        .DistinctBy(applied => (applied.Unit, applied.Seq))
        .Count(applied => applied.Set?.Vcc == vcc);
}
