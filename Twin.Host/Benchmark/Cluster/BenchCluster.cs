using System.Diagnostics;
using System.Globalization;

namespace Twin.Host.Benchmark.Cluster;

/// <summary>The nodes under test, each a <see cref="ServiceProcess"/>.</summary>
internal sealed class BenchCluster(BenchPlan plan, CancellationToken cancellation) : IAsyncDisposable
{
    /// <summary>Partitions that have not moved for this long are taken to be spread.</summary>
    private static readonly TimeSpan StillTime = TimeSpan.FromSeconds(4);
    private static readonly TimeSpan SpreadTimeout = TimeSpan.FromMinutes(10);

    private readonly HttpClient http = new(new SocketsHttpHandler { UseProxy = false });
    private readonly List<Task<ServiceProcess>> starts = [];

    /// <summary>The first has founded the cluster, and so places the partitions.</summary>
    public ImmutableArray<ServiceProcess> Nodes { get; private set; } = [];

    /// <summary>Launches all nodes at once, and waits until they are ready.</summary>
    public async Task StartAsync(int count, string fleetFile, LoopbackServers servers)
    {
        using var oneHasFailed = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var ports = Enumerable.Range(0, count).Select(_ => BenchMosquitto.FindFreePort()).ToList();
        foreach (var port in ports)
        {
            string[] flags = [.. servers.Flags, "--cluster", $"{port}", "--join", $"127.0.0.1:{ports[0]}", "--node", $"n{port}"];
            starts.Add(ServiceProcess.StartAsync(fleetFile, flags, plan, oneHasFailed.Token));
        }

        await foreach (var start in Task.WhenEach(starts))
        {
            if (!start.IsCompletedSuccessfully)
            {
                await oneHasFailed.CancelAsync();
                await start;
            }
        }

        Nodes = [.. await Task.WhenAll(starts)];
    }

    /// <returns>How many units each node runs.</returns>
    public async Task<long[]> WaitUntilSpreadAsync()
    {
        var waiting = Stopwatch.StartNew();
        var still = Stopwatch.StartNew();
        long[] last = [];
        while (waiting.Elapsed < SpreadTimeout)
        {
            var counts = await ReadMetricAsync("twin_node_units");
            if (!counts.SequenceEqual(last) || counts.Sum() != plan.TotalUnits || counts.Contains(0))
            {
                still.Restart();
            }

            if (still.Elapsed > StillTime)
            {
                return counts;
            }

            last = counts;
            await Task.Delay(BenchWait.SettleTime, cancellation);
        }

        throw new BenchFailedException($"the units did not settle on the nodes: they have {string.Join(", ", last)}");
    }

    /// <summary>Each node's sum of a metric's series.</summary>
    public Task<long[]> ReadMetricAsync(string name) => Task.WhenAll(Nodes.Select(async node =>
    {
        // Each line is: name{labels} value
        var metrics = await http.GetStringAsync(new Uri(node.HttpUrl, "metrics"), cancellation);
        var series = metrics.Split('\n').Where(line => line.StartsWith(name, StringComparison.Ordinal));
        return series.Sum(line => (long)double.Parse(line.Split(' ')[1], CultureInfo.InvariantCulture));
    }));

    public async ValueTask DisposeAsync()
    {
        await ((Task)Task.WhenAll(starts)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        foreach (var start in starts.Where(start => start.IsCompletedSuccessfully))
        {
            await (await start).DisposeAsync();
        }

        http.Dispose();
    }
}
