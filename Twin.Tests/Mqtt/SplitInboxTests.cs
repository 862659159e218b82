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
public sealed class SplitInboxTests : IAsyncLifetime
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
              - { topic: "tele/{unit}/SENSOR", time: at, signals: { fail1: fail } }
              - { topic: "tele/{unit}/#", signals: { vout: rail } }
        """;

    private static readonly string[] RealUnits = ["real-1", "rig-1"];

    /// <summary>Each simulated unit's commands so far, by the ambient temperature that they set.</summary>
    private readonly Dictionary<string, List<double?>> sent =
        Enumerable.Range(1, 4).ToDictionary(n => $"sim-{n}", _ => new List<double?>());

    /// <summary>One for each run of the broker.</summary>
    private readonly List<MqttProbe> probes = [];
    private readonly DateTime firstSampleTime = DateTime.UtcNow.AddHours(-1);
    private int roundCount;

    private MqttProbe Probe => probes[^1];

    private IEnumerable<BusMessage> Messages => probes.SelectMany(probe => probe.Messages);

    [SkippableFact]
    public async Task Requests_act_once_and_in_order_from_a_single_node_to_a_cluster_and_back()
    {
        await using var postgres = await Postgres.StartAsync();
        await using var broker = await Mosquitto.StartAsync(persistent: true);
        await ConnectAsync(broker);
        await (await StartAsync(postgres, broker, isCluster: false)).DisposeAsync();

        // These wait in the fleet's session, and more follow while the topics change hands.
        await SendRoundsAsync(5);
        await using (var cluster = await StartAsync(postgres, broker, isCluster: true))
        {
            await SendUntilAsync(cluster, IsSplit);
            await AddUnitAsync(cluster);
            await LoseASessionAsync(cluster, broker);
        }

        // These wait in the partitions' sessions, even through a restart of the broker.
        await SendRoundsAsync(5);
        await broker.StopAsync();
        await broker.ResumeAsync();
        await ConnectAsync(broker);
        await SendRoundsAsync(5);
        await using (var cluster = await StartAsync(postgres, broker, isCluster: true))
        {
            await AssertAllActedOnceAsync();
            await Probe.PublishAsync(Topics.Commands("nobody"), """{ "id": "lost", "clear": "all" }""");
            await Probe.PublishAsync("tele/stranger/SENSOR", """{ "fail": true }""");
            await Eventually.HoldsAsync(() => ListRefusals().Distinct().Count() >= 2);
        }

        await SendRoundsAsync(5);
        await using var single = await StartAsync(postgres, broker, isCluster: false);
        await SendUntilAsync(single, leases => leases.OfPartitions.All(lease => lease.Filters.IsEmpty));
        await SendRoundsAsync(2);
        await AssertAllActedOnceAsync();
        Assert.Equal(["telemetry: there is no unit 'stranger'", "there is no unit 'nobody'"], ListRefusals().Distinct().Order());
    }

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        foreach (var probe in probes)
        {
            await probe.DisposeAsync();
        }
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

    private static bool IsSplit(InboxLeases leases) =>
        leases.All.All(lease => lease.Split != "") && !leases.OfFleet.Filters.Any(filter => filter.Contains('+'));

    private async Task ConnectAsync(Mosquitto broker) =>
        probes.Add(await MqttProbe.ConnectAsync(broker.Address, Topics.Root + "units/#"));

    private IEnumerable<string?> ListRefusals() => Messages
        .Where(message => UnitTopic.Parse(message.Topic) is { Leaf: UnitTopic.Replies })
        .Select(message => MqttProbe.ReadPayload<CommandReply>(message).Error)
        .Where(error => error is not null);

    /// <summary>Events are published at least once, so a repeat under the same <c>seq</c> is left out.</summary>
    private IEnumerable<T> ListEvents<T>(string unit) => probes.SelectMany(probe => probe.Events)
        .Where(unitEvent => unitEvent.Unit == unit)
        .DistinctBy(unitEvent => unitEvent.Seq)
        .OfType<T>();

    /// <summary>The unit is heard from the moment of the answer.</summary>
    private async Task AddUnitAsync(TestService twin)
    {
        await AssertAllActedOnceAsync();
        using var put = await twin.Http.PutAsJsonAsync("api/v1/units/made", new { board = "bd81a74-reference" });
        Assert.Equal(HttpStatusCode.Created, put.StatusCode);
        sent["made"] = [];
        await SendRoundsAsync(2);
    }

    /// <summary>A session with no unit is ended, and so misses a fleet command. That must not block the others.</summary>
    private async Task LoseASessionAsync(TestService twin, Mosquitto broker)
    {
        var taken = sent.Keys.Concat(RealUnits).Select(PartitionMessage.ComputePartition);
        var lease = await twin.GetService<SqlInbox>().ReadLeaseAsync(PartitionMessage.AllPartitions.Except(taken).First());
        var options = MqttProbe.CreateOptions(broker.Address);
        options.ClientId = $"twin-inbox-{lease.Fleet}-{lease.Partition}";
        await using (await MqttProbe.ConnectAsync(options))
        {
            await SendRoundsAsync(1);
        }

        await AssertAllActedOnceAsync();
    }

    /// <summary>Sends a round at each change in the sessions' leases, and so at each step of a hand-over.</summary>
    private Task SendUntilAsync(TestService twin, Func<InboxLeases, bool> isOver)
    {
        int? lastStep = null;
        return Eventually.HoldsAsync(async () =>
        {
            var leases = await twin.GetService<SqlInbox>().ReadLeasesAsync();
            var step = (leases.All.Count(lease => lease.Filters.IsEmpty) + leases.All.Count(lease => lease.Split == "")) / 16;
            await SendRoundsAsync(step == lastStep ? 0 : 1);
            lastStep = step;
            return isOver(leases);
        });
    }

    /// <summary>A round is a command to each unit, one to the fleet, and a change of each real unit's FAIL pin.</summary>
    private async Task SendRoundsAsync(int count)
    {
        for (var round = 0; round < count; round++)
        {
            roundCount++;
            foreach (var (unit, ambients) in sent)
            {
                await Probe.PublishAsync(Topics.Commands(unit), $$"""{ "set": { "ambient": {{roundCount}} } }""");
                ambients.AddRange([roundCount, roundCount + 0.5]);
            }

            await Probe.PublishAsync(Topics.FleetCommands, $$"""{ "set": { "ambient": {{roundCount}}.5 } }""");
            var level = roundCount % 2 == 1 ? "true" : "false";

            // Dated by their arrival, more than five changes in a second would be folded into one event.
            var time = firstSampleTime.AddSeconds(2 * roundCount).ToString("O");
            await Probe.PublishAsync(Topics.Telemetry("real-1"), $$"""{ "time": "{{time}}", "vcc": 12, "fail1": {{level}} }""");
            await Probe.PublishAsync("tele/rig-1/SENSOR", $$"""{ "at": "{{time}}", "fail": {{level}} }""");
        }
    }

    private async Task AssertAllActedOnceAsync()
    {
        foreach (var (unit, ambients) in sent)
        {
            await Eventually.HoldsAsync(() => ListEvents<CommandApplied>(unit).Count() >= ambients.Count);
            Assert.Equal(ambients, ListEvents<CommandApplied>(unit).Select(command => command.Set?.Ambient));
        }

        foreach (var unit in RealUnits)
        {
            await Eventually.HoldsAsync(() => ListEvents<FailChanged>(unit).Count() >= roundCount);
            var levels = Enumerable.Range(1, roundCount).Select(round => round % 2 == 1);
            Assert.Equal(levels, ListEvents<FailChanged>(unit).Select(fail => fail.Asserted));
        }
    }
}
