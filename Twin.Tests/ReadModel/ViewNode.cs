using Twin.Actors.Fleets;
using Twin.Host.ReadModel;

namespace Twin.Tests.ReadModel;

/// <summary>A node's read model, which asks those of the same list in JSON, with no network. A test fills it by hand.</summary>
internal sealed class ViewNode : IPeers
{
    private readonly List<ViewNode> cluster;
    private readonly Dictionary<string, Func<byte[], byte[]>> answerers = [];
    private readonly string name = $"node-{Guid.NewGuid()}";

    public ViewNode(List<ViewNode> cluster, TimeProvider clock)
    {
        this.cluster = cluster;
        View = new FleetView(clock);
        Census = new FleetCensus(View, this, clock);
        Search = new FleetSearch(View, Census, this);
        Fails = new FleetFails(View, this);
        cluster.Add(this);
    }

    public FleetView View { get; }

    public FleetCensus Census { get; }

    public FleetSearch Search { get; }

    public FleetFails Fails { get; }

    public HashSet<int> Partitions { get; } = [];

    public bool IsCluster => true;

    /// <summary>Takes partitions, and publishes those of the states that belong to them.</summary>
    /// <param name="epoch">Null leaves them starting.</param>
    public void Run(IEnumerable<int> partitions, IEnumerable<UnitState> fleet, long? epoch)
    {
        var taken = PartitionSet.Of(partitions);
        cluster.ForEach(node => node.Partitions.ExceptWith(taken.List()));
        Partitions.UnionWith(taken.List());
        foreach (var state in fleet.Where(state => taken.ContainsUnit(state.Unit ?? "")))
        {
            View.Apply(state.Unit ?? "", state);
        }

        if (epoch is not null)
        {
            taken.List().ToList().ForEach(partition => View.MarkWhole(partition, epoch.Value));
        }
    }

    public Task<UnitPage> QueryAsync(UnitQuery query) =>
        Census.GatherAsync(layout => Search.QueryAsync(layout, query), patience: TimeSpan.Zero, CancellationToken.None);

    public IReadOnlyList<string> ListOthers() => [.. cluster.Where(node => node != this).Select(node => node.name)];

    public bool RunsHere(int partition) => Partitions.Contains(partition);

    public void Answer(string kind, Func<byte[], byte[]> answer) => answerers[kind] = answer;

    public async Task<byte[]> AskAsync(string node, string kind, byte[] question, TimeSpan timeout)
    {
        await Task.Yield();
        var asked = cluster.Find(other => other.name == node) ?? throw new FleetUnavailableException("it does not answer");
        return asked.answerers[kind](question);
    }
}
