using System.Collections.Concurrent;
using Twin.Actors.Fleets;

namespace Twin.Host.ReadModel;

/// <summary>
/// The whole fleet's latest FAIL events, and their counts by minute. Each node keeps what the others last said, so a node that
/// dies leaves no gap in them.
/// </summary>
internal sealed class FleetFails : IPeerFollower
{
    private readonly FleetView view;
    private readonly NodeQuestion<NodeFails> question;
    private readonly ConcurrentDictionary<string, NodeFails> byNode = new();

    public FleetFails(FleetView view, IPeers peers)
    {
        this.view = view;
        question = new NodeQuestion<NodeFails>(peers, "fails/1", ReadHere);
    }

    /// <summary>The latest of each node, in no order. After a failover, two nodes may have published the same event.</summary>
    public IEnumerable<FailChanged> RecentEvents() => view.RecentEvents().Concat(byNode.Values.SelectMany(node => node.Recent));

    /// <inheritdoc cref="EventFeed.FaultsByMinute"/>
    public ImmutableArray<FaultMinute> FaultsByMinute()
    {
        var elsewhere = byNode.Values.SelectMany(node => node.Counts).ToLookup(count => count.Minute);
        return [.. view.FaultsByMinute().Select(minute => Add(minute, elsewhere[minute.Start]))];
    }

    public async Task RefreshAsync()
    {
        var answers = await question.AskOthersAsync(FleetCensus.ShortTimeout);
        foreach (var (node, fails) in answers)
        {
            byNode[node] = fails;
        }

        var firstMinute = view.FaultsByMinute()[0].Start;
        foreach (var (node, fails) in byNode)
        {
            var isOfNoUse = !answers.ContainsKey(node) && !fails.Recent.Any(fail => fail.Time >= firstMinute);
            if (isOfNoUse)
            {
                byNode.TryRemove(node, out _);
            }
        }
    }

    private static FaultMinute Add(FaultMinute minute, IEnumerable<FailCount> more)
    {
        var counts = minute.Counts;
        foreach (var count in more)
        {
            counts = counts.SetItem(count.Protection, counts.GetValueOrDefault(count.Protection) + count.Fails);
        }

        return minute with { Counts = counts };
    }

    private NodeFails ReadHere()
    {
        var counts = view.FaultsByMinute()
            .SelectMany(minute => minute.Counts, (minute, count) => new FailCount(minute.Start, count.Key, count.Value));
        return new NodeFails(view.RecentEvents(), [.. counts]);
    }

    /// <summary>One node's answer.</summary>
    private sealed record NodeFails(ImmutableArray<FailChanged> Recent, ImmutableArray<FailCount> Counts);

    /// <summary>How often a protection asserted a FAIL pin in one minute.</summary>
    private sealed record FailCount(DateTime Minute, Protection Protection, long Fails);
}
