using Twin.Actors.Fleets;
using Twin.Host.Dashboard.Shell;
using Twin.Host.ReadModel;

namespace Twin.Host.Dashboard.Fleet;

/// <summary>What the fleet page shows.</summary>
/// <param name="Summary">Of the whole fleet.</param>
/// <param name="Matches">The units that pass the filter.</param>
/// <param name="Tiles">Their states, if they are few enough to be drawn one by one; otherwise empty.</param>
/// <param name="Rows">The states of the table's page.</param>
internal sealed record FleetOverview(
    FleetSummary Summary, UnitMatches Matches, ImmutableArray<UnitState> Tiles, int PageNumber, ImmutableArray<UnitState> Rows)
{
    /// <summary>With more units than this, the map is a canvas with one mark for each.</summary>
    public const int MaxTiles = 96;
    public const int RowsPerPage = 25;

    public static ImmutableArray<Health> HealthsWorstFirst { get; } = [Health.Failed, Health.Degraded, Health.Offline, Health.Ok];

    public int FleetSize => Summary.Units;

    public int MatchCount => Matches.Units.Length;

    public string Headline
    {
        get
        {
            if (FleetSize == 0)
            {
                return "There are no units yet";
            }

            var unhealthy = FleetSize - CountUnits(Health.Ok);
            if (unhealthy == 0)
            {
                return FleetSize == 1 ? "The one unit is healthy" : $"All {FleetSize:N0} units are healthy";
            }

            var verb = unhealthy == 1 ? "needs" : "need";
            return $"{unhealthy:N0} of {DisplayText.CountWithNoun(FleetSize, "unit")} {verb} attention";
        }
    }

    /// <exception cref="FleetUnavailableException">A node of the layout does not answer.</exception>
    public static async Task<FleetOverview> GatherAsync(
        FleetSearch search, FleetLayout layout, FleetSummary summary, FleetPageRequest request)
    {
        var matches = await search.MatchAsync(layout, request.Filter);
        var tiles = await search.FindStatesAsync(layout, matches.Units.Length <= MaxTiles ? matches.Units : []);
        var pageNumber = Pager.NearestPage(request.PageInUrl, RowsPerPage, matches.Units.Length);
        var skip = (pageNumber - 1) * RowsPerPage;
        if (request.IsByService)
        {
            var page = await search.QueryAsync(layout, new UnitQuery(request.Filter, skip, RowsPerPage) { IsByService = true });
            return new FleetOverview(summary, matches, tiles, pageNumber, page.Units);
        }

        var rows = await search.FindStatesAsync(layout, [.. ListWorstFirst(matches).Skip(skip).Take(RowsPerPage)]);
        return new FleetOverview(summary, matches, tiles, pageNumber, rows);
    }

    public int CountUnits(Health health) => Summary.Health[health.Wire()];

    /// <summary>By health, and then by id.</summary>
    private static IEnumerable<string> ListWorstFirst(UnitMatches matches) =>
        HealthsWorstFirst.SelectMany(health => matches.Units.Where((_, index) => matches.Healths[index] == (byte)health));
}
