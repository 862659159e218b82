using Microsoft.Extensions.Time.Testing;
using Twin.Actors.Fleets;
using Twin.Host.Formats.Fleets;
using Twin.Host.Formats.Mappings;
using Twin.Host.ReadModel;

namespace Twin.Tests.ReadModel;

/// <summary>Three nodes that each hold a third of 300 units answer for them all, also while partitions move.</summary>
public sealed class ClusterViewTests
{
    private static readonly UnitQuery Everything = new(new UnitFilter(), Offset: 0, Limit: 1000);

    private static readonly UnitState[] Fleet = [.. Enumerable.Range(1, 300).Select(CreateState)];

    private readonly FakeTimeProvider clock = new(SampleStates.Noon);
    private readonly List<ViewNode> nodes = [];

    public ClusterViewTests()
    {
        for (var node = 0; node < 3; node++)
        {
            new ViewNode(nodes, clock).Run(PartitionMessage.AllPartitions.Where(number => number % 3 == node), Fleet, epoch: 1);
        }
    }

    [Theory]
    [InlineData(false, 0, 3, "u-3 u-6 u-9")]
    [InlineData(false, 31, 4, "u-96 u-99 u-102 u-105")]
    [InlineData(false, 98, int.MaxValue, "u-297 u-300")]
    [InlineData(false, int.MaxValue, 5, "")]
    [InlineData(false, 7, 0, "")]
    [InlineData(true, 0, 2, "u-300 u-270")]
    [InlineData(true, 8, 4, "u-60 u-30 u-3 u-6")]
    public async Task Any_node_gives_a_page_of_the_whole_fleet(bool isByService, int offset, int limit, string expected)
    {
        var query = new UnitQuery(new UnitFilter { Health = [Health.Failed] }, offset, limit) { IsByService = isByService };
        foreach (var node in nodes)
        {
            var page = await node.QueryAsync(query);

            Assert.Equal(expected, string.Join(' ', page.Units.Select(state => state.Unit)));
            Assert.Equal(100, page.Total);
        }
    }

    [Fact]
    public async Task Matches_and_states_are_gathered_in_order()
    {
        var node = nodes[0];
        await node.Census.RefreshAsync();

        var matches = await node.Search.MatchAsync(node.Census.Layout, new UnitFilter { Search = "u-29" });
        var states = await node.Search.FindStatesAsync(node.Census.Layout, ["u-9", "none", "u-8", "u-7", "u-6"]);

        Assert.Equal(["u-29", .. Enumerable.Range(290, 10).Select(number => $"u-{number}")], matches.Units.ToList());
        Assert.Equal(["u-291", "u-294", "u-297"], matches.Units.Where((_, at) => matches.Healths[at] == (byte)Health.Failed));
        Assert.Equal((true, "BD81A74", "u-1"), (matches.HasLife, Assert.Single(matches.Chips), matches.FirstSound));
        Assert.Equal(["u-9", "u-8", "u-7", "u-6"], states.Select(state => state.Unit));
    }

    [Fact]
    public async Task A_node_answers_for_a_partition_that_has_left_until_the_next_has_started_it_and_then_forgets_it()
    {
        var giver = nodes[0];
        var taker = nodes[1];
        var moved = giver.Partitions.ToList();
        var removals = 0;
        giver.View.UnitChanged += (_, _, _) => removals++;

        taker.Run(moved, Fleet[..100], epoch: null);
        await AssertAllAreFoundOnceAsync();
        Assert.NotEqual(0, giver.View.UnitCount);

        taker.Run(moved, Fleet, epoch: 2);
        await AssertAllAreFoundOnceAsync();
        Assert.Equal((0, 0), (giver.View.UnitCount, removals));
    }

    [Fact]
    public async Task A_dead_nodes_units_stay_counted_and_no_search_leaves_them_out()
    {
        var dead = nodes[2];
        var fail = new FailChanged(FailPin.Fail1, Asserted: true, Protection.Ovp)
        {
            Unit = "u-3",
            Seq = 1,
            Time = SampleStates.Noon,
        };
        dead.View.Apply(fail);
        nodes[0].View.Apply(fail with { Unit = "u-6", Repeats = 4 });
        await nodes[0].Census.RefreshAsync();
        await nodes[0].Fails.RefreshAsync();

        nodes.Remove(dead);
        nodes[0].Run(dead.Partitions, Fleet[..100], epoch: null);
        await Assert.ThrowsAsync<FleetUnavailableException>(() => nodes[0].QueryAsync(Everything));
        await nodes[0].Fails.RefreshAsync();
        Assert.Equal(100, nodes[0].Census.Summarize().Health["failed"]);
        Assert.Equal(5, nodes[0].Fails.FaultsByMinute()[^1].Counts[Protection.Ovp]);
        Assert.Contains(fail, nodes[0].Fails.RecentEvents());

        nodes[0].Run(dead.Partitions, Fleet, epoch: 2);
        await AssertAllAreFoundOnceAsync();
    }

    [Fact]
    public async Task Each_node_learns_of_units_that_are_discovered_and_removed_on_the_others()
    {
        const string Yaml = "groups: [{ name: car, board: bd81a74-reference, source: real, discover: 5 }]";
        var groups = FleetFile.ReadContents(Document.Parse(Yaml, "fleet.yaml"), folder: null);
        var membership = new GroupMembership(groups.DeviceGroups, fleetFileUnits: [], findDiscoveredLabel: _ => null);
        var rosters = nodes.ConvertAll(node => new UnitRoster(node.View, node.Census, node, membership));
        var host = nodes.FindIndex(node => node.RunsHere(PartitionMessage.ComputePartition("car-7")));
        var follower = rosters[(host + 1) % 3];
        List<string> news = [];
        follower.Entered += (unit, group) => news.Add($"{unit} of {group}");
        follower.Removed += unit => news.Add($"{unit} removed");

        var labels = ImmutableSortedDictionary<string, string>.Empty.Add(DeviceGroup.DiscoveredLabel, "car");
        nodes[host].View.Apply("car-7", SampleStates.Create("car-7") with { Labels = labels });
        await follower.WaitUntilFullAsync();
        await follower.RefreshAsync();
        Assert.True(follower.Contains("car-7"));

        nodes[host].View.Apply("car-7", state: null);
        await follower.RefreshAsync();
        Assert.Equal(["car-7 of car", "car-7 removed"], news);
    }

    /// <summary>Every third unit has failed. Every tenth has a life, which is the shorter the higher its number.</summary>
    private static UnitState CreateState(int number)
    {
        var state = SampleStates.Create($"u-{number}", number % 3 == 0 ? Health.Failed : Health.Ok);
        var life = number % 10 == 0 ? new Life { Light = 1, HoursToL70 = 1000 - number } : null;
        return state with { Mode = Mode.Running, Life = life };
    }

    private async Task AssertAllAreFoundOnceAsync()
    {
        foreach (var node in nodes)
        {
            var page = await node.QueryAsync(Everything);
            Assert.Equal(Fleet.Select(state => state.Unit), page.Units.Select(state => state.Unit));
            Assert.Equal(300, node.Census.Summarize().Units);
        }
    }
}
