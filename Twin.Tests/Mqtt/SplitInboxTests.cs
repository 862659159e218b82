using System.Net;
using System.Net.Http.Json;
using Twin.Actors.Fleets;
using Twin.Host.Mqtt;
using Twin.Host.Storage;
using Twin.Tests.Support;

namespace Twin.Tests.Mqtt;

/// <summary>
/// A cluster's requests come through a session for each partition, and still act once and in the broker's order. One node has
/// all those sessions here; <see cref="Fleets.ClusterTests"/> moves them between nodes.
/// </summary>
public sealed class SplitInboxTests
{
    private const string Fleet = """
        groups:
          - { name: sim, board: bd81a74-reference, count: 4 }
          - { name: real, board: bd81a74-reference, source: real, offline_after: 1h }
          - name: rig
            board: bd81a74-reference
            source: real
            offline_after: 1h
            telemetry:
              - { topic: "tele/{unit}/SENSOR", signals: { fail1: fail } }
              - { topic: "tele/{unit}/#", signals: { vout: rail } }
        """;

    private static readonly string[] RealUnits = ["real-1", "rig-1"];

    /// <summary>Each simulated unit's commands so far, by the ambient temperature that they set.</summary>
    private readonly Dictionary<string, List<double?>> sent =
        Enumerable.Range(1, 4).ToDictionary(n => $"sim-{n}", _ => new List<double?>());
    private int roundCount;

    [SkippableFact]
    public async Task Requests_act_once_and_in_order_from_a_single_node_to_a_cluster_and_back()
    {
        await using var postgres = await Postgres.StartAsync();
        await using var broker = await Mosquitto.StartAsync();
        await using var probe = await MqttProbe.ConnectAsync(broker.Address, Topics.Root + "units/#", Topics.FleetReplies);
        await (await StartAsync(postgres, broker, isCluster: false)).DisposeAsync();

        // These wait in the fleet's session, and more follow while the topics change hands.
        await SendRoundsAsync(probe, 5);
        await using (var cluster = await StartAsync(postgres, broker, isCluster: true))
        {
            await SendUntilAsync(probe, cluster, leases => leases.OfFleet.Filters.All(filter => !filter.Contains('+')));
            await AddUnitAsync(cluster, probe);
            await LoseASessionAsync(cluster, broker, probe);
        }

        // These wait in the partitions' sessions.
        await SendRoundsAsync(probe, 10);
        await probe.PublishAsync(Topics.Commands("nobody"), """{ "id": "lost", "clear": "all" }""");
        await using (var cluster = await StartAsync(postgres, broker, isCluster: true))
        {
            await AssertAllActedOnceAsync(probe);
            await probe.PublishAsync("tele/stranger/SENSOR", """{ "fail": true }""");
            await Eventually.HoldsAsync(() => ListRefusals(probe).Count() >= 2);
        }

        await SendRoundsAsync(probe, 5);
        await using var single = await StartAsync(postgres, broker, isCluster: false);
        await SendUntilAsync(probe, single, leases => leases.OfPartitions.All(lease => lease.Filters.IsEmpty));
        await SendRoundsAsync(probe, 2);
        await AssertAllActedOnceAsync(probe);
        Assert.Equal(["telemetry: there is no unit 'stranger'", "there is no unit 'nobody'"], ListRefusals(probe).Order());
    }

    private static Task<TestService> StartAsync(Postgres postgres, Mosquitto broker, bool isCluster)
    {
        var address = new DnsEndPoint("127.0.0.1", Mosquitto.FindFreePort());
        return TestService.StartAsync(Fleet, settings => settings.WithBroker(broker.Address) with
        {
            Storage = new StorageOptions { Database = postgres.Url },
            Fleet = settings.Fleet with { Cluster = isCluster ? new ClusterNodeOptions(address, [address]) : null },
        });
    }

    private static IEnumerable<string?> ListRefusals(MqttProbe probe) => probe.Messages
        .Where(message => UnitTopic.Parse(message.Topic) is { Leaf: UnitTopic.Replies })
        .Select(message => MqttProbe.ReadPayload<CommandReply>(message).Error)
        .Where(error => error is not null);

    /// <summary>Events are published at least once, so a repeat under the same <c>seq</c> is left out.</summary>
    private static IEnumerable<T> ListEvents<T>(MqttProbe probe, string unit) =>
        probe.Events.Where(unitEvent => unitEvent.Unit == unit).DistinctBy(unitEvent => unitEvent.Seq).OfType<T>();

    /// <summary>The unit is heard from the moment of the answer.</summary>
    private async Task AddUnitAsync(TestService twin, MqttProbe probe)
    {
        await AssertAllActedOnceAsync(probe);
        using var put = await twin.Http.PutAsJsonAsync("api/v1/units/made", new { board = "bd81a74-reference" });
        Assert.Equal(HttpStatusCode.Created, put.StatusCode);
        sent["made"] = [];
        await SendRoundsAsync(probe, 2);
    }

    /// <summary>A session with no unit is ended, and so misses a fleet command. That must not block the others.</summary>
    private async Task LoseASessionAsync(TestService twin, Mosquitto broker, MqttProbe probe)
    {
        var taken = sent.Keys.Concat(RealUnits).Select(PartitionMessage.ComputePartition);
        var lease = await twin.GetService<SqlInbox>().ReadLeaseAsync(PartitionMessage.AllPartitions.Except(taken).First());
        var options = MqttProbe.CreateOptions(broker.Address);
        options.ClientId = $"twin-inbox-{lease.Fleet}-{lease.Partition}";
        await using (await MqttProbe.ConnectAsync(options))
        {
            await SendRoundsAsync(probe, 1);
        }

        await AssertAllActedOnceAsync(probe);
    }

    /// <summary>Sends a round at each change in the sessions' leases, and so at each step of a hand-over.</summary>
    private Task SendUntilAsync(MqttProbe probe, TestService twin, Func<InboxLeases, bool> isOver)
    {
        int? lastStep = null;
        return Eventually.HoldsAsync(async () =>
        {
            var leases = await twin.GetService<SqlInbox>().ReadLeasesAsync();
            var step = (leases.All.Count(lease => lease.Filters.IsEmpty) + leases.All.Count(lease => lease.Split == "")) / 16;
            await SendRoundsAsync(probe, step == lastStep ? 0 : 1);
            lastStep = step;
            return isOver(leases);
        });
    }

    /// <summary>A round is a command to each unit, one to the fleet, and a change of each real unit's FAIL pin.</summary>
    private async Task SendRoundsAsync(MqttProbe probe, int count)
    {
        for (var round = 0; round < count; round++)
        {
            roundCount++;
            foreach (var (unit, ambients) in sent)
            {
                await probe.PublishAsync(Topics.Commands(unit), $$"""{ "set": { "ambient": {{roundCount}} } }""");
                ambients.AddRange([roundCount, roundCount + 0.5]);
            }

            await probe.PublishAsync(Topics.FleetCommands, $$"""{ "set": { "ambient": {{roundCount}}.5 } }""");
            var level = roundCount % 2 == 1 ? "true" : "false";
            await probe.PublishAsync(Topics.Telemetry("real-1"), $$"""{ "vcc": 12, "fail1": {{level}} }""");
            await probe.PublishAsync("tele/rig-1/SENSOR", $$"""{ "fail": {{level}} }""");
        }
    }

    private async Task AssertAllActedOnceAsync(MqttProbe probe)
    {
        await Eventually.HoldsAsync(() => probe.Messages.Count(message => message.Topic == Topics.FleetReplies) >= roundCount);
        foreach (var (unit, ambients) in sent)
        {
            await Eventually.HoldsAsync(() => ListEvents<CommandApplied>(probe, unit).Count() >= ambients.Count);
            Assert.Equal(ambients, ListEvents<CommandApplied>(probe, unit).Select(command => command.Set?.Ambient));
        }

        foreach (var unit in RealUnits)
        {
            await Eventually.HoldsAsync(() => ListEvents<FailChanged>(probe, unit).Count() >= roundCount);
            var levels = Enumerable.Range(1, roundCount).Select(round => round % 2 == 1);
            Assert.Equal(levels, ListEvents<FailChanged>(probe, unit).Select(fail => fail.Asserted));
        }
    }
}
