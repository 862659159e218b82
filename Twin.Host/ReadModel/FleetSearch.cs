using Twin.Actors.Fleets;

namespace Twin.Host.ReadModel;

/// <summary>
/// Finds units in the whole fleet, by asking each node about its share. Only what is wanted travels: a page's states, or the
/// ids that match. A method throws <see cref="FleetUnavailableException"/> if a node that it needs does not answer.
/// </summary>
internal sealed class FleetSearch(FleetView view, FleetCensus census, IPeers peers)
{
    /// <summary>The pauses of <see cref="WaitForStateAsync"/> double from 1 ms up to this: about 4 s in all.</summary>
    private const int LongestPauseMs = 2048;

    private readonly ShareQuestion<UnitQuery, UnitPage> page =
        new(peers, view, "page/1", (query, partitions) => query.Run(view.StatesIn(partitions))) { ScansUnits = true };

    private readonly ShareQuestion<UnitQuery, ImmutableArray<UnitRank>> ranks =
        new(peers, view, "ranks/1", (query, partitions) => [.. query.Run(view.StatesIn(partitions)).Units.Select(query.RankOf)])
        {
            ScansUnits = true,
        };

    private readonly ShareQuestion<UnitFilter, UnitMatches> matches =
        new(peers, view, "matches/1", (filter, partitions) => UnitMatches.Find(view.StatesIn(partitions), filter))
        {
            ScansUnits = true,
        };

    private readonly ShareQuestion<string[], UnitState[]> states =
        new(peers, view, "states/1", (units, _) => [.. units.Select(view.FindState).OfType<UnitState>()]);

    public async Task<UnitPage> QueryAsync(FleetLayout layout, UnitQuery query)
    {
        var queries = await SplitAsync(layout, query);
        var pages = await Task.WhenAll(layout.Shares.Zip(queries, page.AskAsync));
        var inOrder = pages.SelectMany(part => part.Units).OrderBy(query.RankOf, UnitRank.Order);
        return new UnitPage([.. inOrder.Take(query.Limit)], pages.Sum(part => part.Total));
    }

    public async Task<UnitMatches> MatchAsync(FleetLayout layout, UnitFilter filter) =>
        UnitMatches.Merge(await matches.AskAllAsync(layout, filter));

    /// <summary>The states of these units, in the same order. Those that the layout's nodes do not have are left out.</summary>
    public async Task<ImmutableArray<UnitState>> FindStatesAsync(FleetLayout layout, IReadOnlyList<string> units)
    {
        var asked = layout.Shares
            .Select(share => (Share: share, Units: units.Where(share.Partitions.ContainsUnit).ToArray()))
            .Where(part => part.Units.Length > 0)
            .Select(part => states.AskAsync(part.Share, part.Units));
        var found = (await Task.WhenAll(asked)).SelectMany(part => part).ToLookup(state => state.Unit);
        return [.. units.SelectMany(unit => found[unit])];
    }

    /// <summary>A unit's last published state; null if there is no such unit. The unit itself is not disturbed.</summary>
    public async Task<UnitState?> FindStateAsync(string unit)
    {
        var share = census.Layout.Shares.FirstOrDefault(share => share.Partitions.ContainsUnit(unit))
            ?? throw new FleetUnavailableException(FleetLayout.NotWholeReason);
        return (await states.AskAsync(share, [unit])).FirstOrDefault();
    }

    /// <summary>The name of a unit's chip; null if that cannot be told just now. It never throws.</summary>
    public async Task<string?> FindChipAsync(string unit)
    {
        try
        {
            return view.FindOutline(unit)?.Chip ?? (await FindStateAsync(unit))?.Chip;
        }
        catch (FleetUnavailableException)
        {
            return null;
        }
    }

    /// <summary>
    /// Waits until a search would find a unit's state as expected. It gives up after a few seconds, or at once without a
    /// broker, and never throws.
    /// </summary>
    public async Task WaitForStateAsync(string unit, Func<UnitState?, bool> expected)
    {
        for (var pauseMs = 1; pauseMs <= LongestPauseMs && view.IsBrokerConnected; pauseMs *= 2)
        {
            if (await ShowsAsync(unit, expected))
            {
                return;
            }

            await Task.Delay(pauseMs);
        }
    }

    private async Task<bool> ShowsAsync(string unit, Func<UnitState?, bool> expected)
    {
        try
        {
            return expected(await FindStateAsync(unit));
        }
        catch (FleetUnavailableException)
        {
            // The unit has just moved, and the next census will say where to.
            return false;
        }
    }

    /// <summary>
    /// Gives each node its part of a page. Which of its units come before the page is known only from the ranks of all.
    /// </summary>
    private async Task<IEnumerable<UnitQuery>> SplitAsync(FleetLayout layout, UnitQuery query)
    {
        if (query.Offset == 0 || layout.Shares.Length == 1)
        {
            return layout.Shares.Select(_ => query);
        }

        var end = int.CreateSaturating((long)query.Offset + query.Limit);
        var rankLists = await ranks.AskAllAsync(layout, query with { Offset = 0, Limit = end });
        var nodeOfEach = SortedLists.Merge(rankLists, UnitRank.Order).Take(end).Select(place => place.List).ToList();
        return rankLists.Select((_, node) => query with
        {
            Offset = nodeOfEach.Take(query.Offset).Count(other => other == node),
            Limit = nodeOfEach.Skip(query.Offset).Count(other => other == node),
        });
    }
}
