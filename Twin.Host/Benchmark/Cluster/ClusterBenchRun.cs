using System.Diagnostics;
using Twin.Host.Mqtt.Outside.Inbox.Split;

namespace Twin.Host.Benchmark.Cluster;

/// <summary>
/// One run of the benchmark on a cluster, with a broker and a database of its own: start, idle, samples at QoS 0 and at QoS 1,
/// and the loss of a node.
/// </summary>
/// <param name="reportProgress">Is called with a line of text as each phase begins.</param>
internal sealed class ClusterBenchRun(
    BenchPlan plan, int nodeCount, Action<string> reportProgress, CancellationToken cancellation)
{
    public const int MaxNodes = 8;

    /// <summary>So that every node gets some.</summary>
    public const int MinUnits = 100;

    /// <summary>With fewer, the survivors are no majority.</summary>
    private const int MinNodesForFailover = 3;

    private static readonly TimeSpan SplitTimeout = TimeSpan.FromMinutes(2);

    private readonly BenchFleet fleet = new(plan);

    public async Task<ClusterReport> RunAsync()
    {
        var folder = Directory.CreateTempSubdirectory("twin-bench-");
        try
        {
            reportProgress("starting Mosquitto and PostgreSQL");
            var fleetFile = Path.Combine(folder.FullName, "fleet.yaml");
            await File.WriteAllTextAsync(fleetFile, fleet.ToYaml(), cancellation);
            await using var servers = new LoopbackServers(folder.FullName, cancellation);
            await servers.StartAsync();
            return await MeasureAsync(fleetFile, servers);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private async Task<ClusterReport> MeasureAsync(string fleetFile, LoopbackServers servers)
    {
        var yardstickMs = Baselines.MeasureYardstickMs();
        var firstMark = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        using var marks = new BenchConnection(servers.BrokerPort, (_, _) => firstMark.TrySetResult());
        await marks.SubscribeAsync(InboxTopics.Marks(Topics.Any), cancellation);

        reportProgress($"starting {plan.TotalUnits} units on {nodeCount} nodes");
        await using var cluster = new BenchCluster(plan, cancellation);
        var starting = Stopwatch.StartNew();
        await cluster.StartAsync(nodeCount, fleetFile, servers);
        var readySeconds = Math.Round(starting.Elapsed.TotalSeconds, 1);

        // From the first mark on, each node reads its own units' messages.
        reportProgress("waiting for the partitions to settle");
        await firstMark.Task.WaitAsync(SplitTimeout, cancellation);
        var unitCounts = await cluster.WaitUntilSpreadAsync();
        var nodes = await MeasureIdleAsync(cluster, unitCounts);
        var loads = plan.SampleCount > 0 ? await MeasureLoadsAsync(cluster, servers) : [];

        FailoverFigures? failover = null;
        if (nodeCount >= MinNodesForFailover && plan.SimulatedUnits > 0)
        {
            reportProgress("killing the oldest node");
            var phase = new FailoverPhase(fleet.Targets, servers.BrokerPort, cancellation);
            failover = await phase.RunAsync(cluster.Nodes[0], nodes[0].Units);
        }

        return new ClusterReport(
            plan.SimulatedUnits, plan.RealUnits, Environment.ProcessorCount, yardstickMs, readySeconds, nodes, loads, failover);
    }

    private async Task<ImmutableArray<NodeFigures>> MeasureIdleAsync(BenchCluster cluster, long[] unitCounts)
    {
        reportProgress("idle");
        var before = cluster.Nodes.Select(node => node.CpuTime).ToList();
        var idle = Stopwatch.StartNew();
        await Task.Delay(plan.IdleTime, cancellation);
        var figures = cluster.Nodes.Select((node, index) => new NodeFigures(
            (int)unitCounts[index], node.ResidentBytes, node.MeasureCpuShare(before[index], idle.Elapsed.TotalSeconds)));
        return [.. figures];
    }

    private async Task<ImmutableArray<ClusterLoadFigures>> MeasureLoadsAsync(BenchCluster cluster, LoopbackServers servers)
    {
        reportProgress("sending each real unit its first sample");
        var (healthy, _) = await SamplePayloads.CreateAsync(plan.IsMapped, cancellation);
        using var load = new ClusterSampleLoad(plan, fleet.Real, cluster, servers, healthy, cancellation);
        await load.BringOnlineAsync();

        List<ClusterLoadFigures> loads = [];
        for (var qos = 0; qos <= 1; qos++)
        {
            await Task.Delay(plan.IdleTime, cancellation);
            reportProgress($"sending {plan.SampleCount} samples at QoS {qos}");
            loads.Add(await load.RunAsync(qos));
        }

        return [.. loads];
    }
}
