using System.Diagnostics;
using Twin.Actors.Fleets;

namespace Twin.Host.ReadModel;

/// <summary>
/// Knows which node's view answers for each partition, and how many units it has. That is the view that got the whole partition
/// under the highest epoch. So a node answers for a partition that has left it until the next has started it, and a dead
/// node's units stay counted as they last were. Thread-safe.
/// </summary>
internal sealed class FleetCensus : IPeerFollower
{
    private static readonly TimeSpan RetryDelay = TimeSpan.FromMilliseconds(50);

    private readonly FleetView view;
    private readonly IPeers peers;
    private readonly TimeProvider clock;
    private readonly NodeQuestion<NodeCounts> count;

    /// <summary>Guards the three fields below.</summary>
    private readonly Lock gate = new();

    /// <summary>Indexed by partition; null until a node has named it.</summary>
    private readonly Holding?[] holdings = new Holding?[PartitionMessage.PartitionCount];

    /// <summary>The other nodes that answered the latest census.</summary>
    private HashSet<string> answering = [];
    private long changeCount;

    public FleetCensus(FleetView view, IPeers peers, TimeProvider clock)
    {
        this.view = view;
        this.peers = peers;
        this.clock = clock;
        count = new NodeQuestion<NodeCounts>(peers, "census/1", CountHere);
    }

    /// <summary>How long another node has to answer, where the caller can do without it.</summary>
    public static TimeSpan ShortTimeout { get; } = TimeSpan.FromSeconds(1);

    /// <summary>How long it has otherwise. The wait for a dead node ends sooner, when the cluster suspects it.</summary>
    public static TimeSpan LongTimeout { get; } = TimeSpan.FromSeconds(10);

    public bool IsCluster => peers.IsCluster;

    /// <summary>Changes whenever a state has, on any node.</summary>
    public long Version => view.Version + Interlocked.Read(ref changeCount);

    /// <summary>Whether each partition has been whole on some node, so that <see cref="Summarize"/> leaves no unit out.</summary>
    public bool HasCountedAll => ListHoldings().Count(holding => holding.IsWhole) == PartitionMessage.PartitionCount;

    /// <summary>As of the latest census.</summary>
    public FleetLayout Layout
    {
        get
        {
            lock (gate)
            {
                var usable = ListHoldings().Where(holding => holding.IsHere || answering.Contains(holding.Node));
                var byNode = usable.GroupBy(holding => holding.Node).OrderBy(node => node.Key == NodeShare.ThisNode);
                return new FleetLayout([.. byNode.Select(ToShare)]);
            }
        }
    }

    /// <summary>Counts the fleet by health and by protection: this node's units now, and the rest at the latest census.</summary>
    public FleetSummary Summarize() =>
        FleetCounts.Summarize(clock.GetUtcNow().UtcDateTime, ListHoldings().Select(holding => holding.Counts));

    /// <summary>Takes a census. It does not fail, and waits only a short time for a silent node.</summary>
    public Task RefreshAsync() => RefreshAsync(ShortTimeout);

    /// <summary>Has something gathered from a layout that is whole, and tries again while there is none.</summary>
    /// <param name="patience">After this time no further try is begun.</param>
    /// <exception cref="FleetUnavailableException">Some units had no node to answer for them in that time.</exception>
    public async Task<T> GatherAsync<T>(Func<FleetLayout, Task<T>> gather, TimeSpan patience, CancellationToken cancellation)
    {
        var began = Stopwatch.GetTimestamp();
        while (true)
        {
            try
            {
                await RefreshAsync(LongTimeout);
                var layout = Layout;
                if (!layout.IsWhole)
                {
                    throw new FleetUnavailableException(FleetLayout.NotWholeReason);
                }

                return await gather(layout);
            }
            catch (FleetUnavailableException) when (Stopwatch.GetElapsedTime(began) < patience)
            {
                await Task.Delay(RetryDelay, cancellation);
            }
        }
    }

    /// <summary>Waits until the layout is whole, but for no longer than this. A node may be cut off from the broker.</summary>
    public async Task WaitUntilWholeAsync(TimeSpan patience, CancellationToken cancellation)
    {
        var began = Stopwatch.GetTimestamp();
        await RefreshAsync();
        while (!Layout.IsWhole && Stopwatch.GetElapsedTime(began) < patience)
        {
            await Task.Delay(RetryDelay, cancellation);
            await RefreshAsync();
        }
    }

    private static NodeShare ToShare(IGrouping<string, Holding> node) => new(
        node.Key,
        PartitionSet.Of(node.Select(holding => holding.Counts.Partition)),
        PartitionSet.Of(node.Where(holding => holding.IsWhole).Select(holding => holding.Counts.Partition)));

    private NodeCounts CountHere() => view.Count(peers.RunsHere);

    private async Task RefreshAsync(TimeSpan timeout)
    {
        var answers = await count.AskOthersAsync(timeout);
        PartitionSet wholeElsewhere;
        lock (gate)
        {
            var hasChanged = !answering.SetEquals(answers.Keys);
            answering = [.. answers.Keys];
            foreach (var (node, counts) in answers)
            {
                hasChanged |= Record(node, counts);
            }

            Interlocked.Add(ref changeCount, hasChanged ? 1 : 0);
            var elsewhere = ListHoldings().Where(holding => holding is { IsWhole: true, IsHere: false });
            wholeElsewhere = PartitionSet.Of(elsewhere.Select(holding => holding.Counts.Partition));
        }

        view.Forget(wholeElsewhere, peers.RunsHere);
    }

    private List<Holding> ListHoldings()
    {
        lock (gate)
        {
            Record(NodeShare.ThisNode, CountHere());
            return [.. holdings.OfType<Holding>()];
        }
    }

    /// <returns>Whether any of it was news.</returns>
    private bool Record(string node, NodeCounts answer)
    {
        var isNews = false;
        foreach (var counts in answer.Partitions)
        {
            var told = new Holding(node, answer.Version, counts);
            if (holdings[counts.Partition] is not { } known || told.Replaces(known))
            {
                holdings[counts.Partition] = told;
                isNews = true;
            }
        }

        return isNews;
    }

    /// <summary>What a node said of a partition, at a version of its view.</summary>
    private sealed record Holding(string Node, long Version, PartitionCounts Counts)
    {
        public bool IsHere => Node == NodeShare.ThisNode;

        public bool IsWhole => Counts.Epoch > 0;

        /// <summary>Two censuses may overlap, so an answer may be older than one that came before it.</summary>
        public bool Replaces(Holding known)
        {
            if (Counts.Epoch != known.Counts.Epoch)
            {
                return Counts.Epoch > known.Counts.Epoch;
            }

            return Node != known.Node || Version > known.Version;
        }
    }
}
