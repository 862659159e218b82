using System.Diagnostics;

namespace Twin.Host.Benchmark.Cluster;

/// <summary>Sends the real units' samples to a cluster's broker, and measures what they cost each node and server.</summary>
internal sealed class ClusterSampleLoad(
    BenchPlan plan, FleetPart units, BenchCluster cluster, LoopbackServers servers, SamplePayloads payloads,
    CancellationToken cancellation)
    : IDisposable
{
    private const string TakenCounter = "twin_samples_total";
    private const string ReadCounter = "twin_inbox_messages_total";

    /// <summary>A unit's first sample starts its twin, which costs more than any later one.</summary>
    private const int FirstSamplesAtOnce = 5000;

    private readonly BenchConnection gateway = new(servers.BrokerPort);
    private long sentCount;

    public async Task BringOnlineAsync()
    {
        while (sentCount < units.Count)
        {
            SendNext(qos: 1);
            if (sentCount % FirstSamplesAtOnce == 0 || sentCount == units.Count)
            {
                gateway.Flush();
                await BenchWait.UntilDrainedAsync(async () => sentCount - await CountTakenAsync(), cancellation);
            }
        }
    }

    public async Task<ClusterLoadFigures> RunAsync(int qos)
    {
        var readBefore = await cluster.ReadMetricAsync(ReadCounter);
        var takenBefore = await cluster.ReadMetricAsync(TakenCounter);
        var nodesBefore = cluster.Nodes.Select(node => node.CpuTime).ToList();
        var brokerBefore = servers.ReadBrokerCpuTime();
        var databaseBefore = servers.ReadDatabaseCpuTimes();

        var clock = Stopwatch.StartNew();
        await SendSteadilyAsync(clock, qos);
        var expected = takenBefore.Sum() + plan.SampleCount;
        var lost = await BenchWait.UntilDrainedAsync(async () => expected - await CountTakenAsync(), cancellation);
        var seconds = Math.Round(clock.Elapsed.TotalSeconds, 1);

        var nodesUsed = cluster.Nodes.Select((node, index) => node.CpuTime - nodesBefore[index]).ToList();
        var brokerUsed = servers.ReadBrokerCpuTime() - brokerBefore;
        var database = servers.ReadDatabaseCpuTimes();
        var databaseUsed = TimeSpan.FromTicks(database.Sum(one => (one.Value - databaseBefore.GetValueOrDefault(one.Key)).Ticks));
        var read = await cluster.ReadMetricAsync(ReadCounter);
        var taken = await cluster.ReadMetricAsync(TakenCounter);
        var nodes = nodesUsed.Select((used, index) =>
            new NodeLoadFigures(read[index] - readBefore[index], taken[index] - takenBefore[index], PerSample(used)));
        double? databaseCost = database.Count > 0 ? PerSample(databaseUsed) : null;
        return new ClusterLoadFigures(qos, plan.SampleCount, seconds, lost, [.. nodes], PerSample(brokerUsed), databaseCost);
    }

    public void Dispose() => gateway.Dispose();

    private double PerSample(TimeSpan used) => Math.Round(used.TotalMicroseconds / plan.SampleCount, 1);

    private async Task<long> CountTakenAsync() => (await cluster.ReadMetricAsync(TakenCounter)).Sum();

    private async Task SendSteadilyAsync(Stopwatch clock, int qos)
    {
        for (long index = 0; index < plan.SampleCount; index++)
        {
            await BenchWait.UntilElapsedAsync(clock, index / plan.SamplesPerSecond, cancellation);
            SendNext(qos);
            gateway.Flush();
        }
    }

    private void SendNext(int qos)
    {
        var unit = units.GetUnitId((int)(sentCount % units.Count));
        var topic = plan.IsMapped ? VendorMessage.GetTopic(unit) : Topics.Telemetry(unit);
        if (qos == 0)
        {
            gateway.Publish(topic, payloads.Take(DateTime.UtcNow));
        }
        else
        {
            gateway.PublishAtLeastOnce(topic, payloads.Take(DateTime.UtcNow));
        }

        sentCount++;
    }
}
