using Microsoft.OpenApi;
using Twin.Actors.Fleets;
using Twin.Actors.Readers.Chips;
using Twin.Host.ReadModel;

namespace Twin.Host.Http;

/// <summary>The routes that list and count units. They read the nodes' views, and send no message to any unit.</summary>
internal static class SearchRoutes
{
    private const int DefaultLimit = 100;
    private const int MaxLimit = 10_000;

    /// <summary>How long a search waits for units that are between nodes, before it is refused.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(4);

    private static readonly QueryParameter Search = new("search", "Part of an id, a chip's name or a label's value");
    private static readonly QueryParameter Chip = new("chip", "A chip's name or ordering code");
    private static readonly QueryParameter Health =
        new("health", $"One or more of {ListNames<Health>()}, with commas between");
    private static readonly QueryParameter Mode = new("mode", $"One of {ListNames<Mode>()}");
    private static readonly QueryParameter Source = new("source", $"One of {ListNames<UnitSource>()}");
    private static readonly QueryParameter Protection =
        new("protection", $"Counting, active or latched: {ListNames<Protection>()}");
    private static readonly QueryParameter Label = new("label", "name=value or name:value; repeat it to ask for several");
    private static readonly QueryParameter Sort = new("sort", "id, the default, or service: fewest hours to L70 first");
    private static readonly QueryParameter Offset = new("offset", "How many matching units to skip", JsonSchemaType.Integer);
    private static readonly QueryParameter Page = new("page", "In place of offset: which page, from 1", JsonSchemaType.Integer);
    private static readonly QueryParameter Limit =
        new("limit", $"The size of the page: {DefaultLimit} by default, and never more than {MaxLimit}", JsonSchemaType.Integer);

    public static void MapSearchRoutes(this RouteGroupBuilder api)
    {
        api.MapGet("units", ListUnitsAsync)
            .WithName("listUnits")
            .WithSummary("The units that match every filter given, in natural order of id unless sorted otherwise")
            .WithQueryParameters(Search, Chip, Health, Mode, Source, Protection, Label, Sort, Offset, Page, Limit);
        api.MapGet("fleet/summary", SummarizeAsync)
            .WithName("getSummary")
            .WithSummary("Counts by health and by protection");
    }

    /// <summary>How many items of a list to skip, from either <c>offset</c> or <c>page</c>.</summary>
    public static int ReadOffset(HttpRequest request, int pageSize)
    {
        var offset = Offset.ReadOne(request);
        var page = Page.ReadOne(request);
        if (page is null)
        {
            return offset?.ReadWholeNumber(0, int.MaxValue) ?? 0;
        }

        if (offset is not null)
        {
            throw page.Error("give 'page' or 'offset', not both");
        }

        long pagesBefore = page.ReadWholeNumber(1, int.MaxValue) - 1;
        return int.CreateSaturating(pagesBefore * pageSize);
    }

    private static async Task<FleetSummary> SummarizeAsync(FleetCensus census)
    {
        await census.RefreshAsync();
        return census.Summarize();
    }

    private static async Task<UnitPage> ListUnitsAsync(HttpRequest request, FleetCensus census, FleetSearch search, IFleet fleet)
    {
        var query = ReadQuery(request);

        // A fleet that is starting lists the units that have started. Later, a list that lacked a node's would mislead.
        if (!census.IsCluster || !fleet.Status.IsReady)
        {
            return await search.QueryAsync(census.Layout, query);
        }

        return await census.GatherAsync(layout => search.QueryAsync(layout, query), Patience, request.HttpContext.RequestAborted);
    }

    private static UnitQuery ReadQuery(HttpRequest request)
    {
        var requestedLimit = Limit.ReadOne(request)?.ReadWholeNumber(0, int.MaxValue) ?? DefaultLimit;
        var limit = Math.Min(requestedLimit, MaxLimit);
        var offset = ReadOffset(request, pageSize: limit);
        var sort = Sort.ReadOne(request);
        var isByService = sort?.IsWord(ServiceOrder.Name) ?? false;
        if (sort is not null && !isByService && !sort.IsWord("id"))
        {
            throw sort.ExpectedError("id or service");
        }

        return new UnitQuery(ReadFilter(request), offset, limit) { IsByService = isByService };
    }

    private static UnitFilter ReadFilter(HttpRequest request) => new()
    {
        Search = Search.ReadOne(request)?.ReadText().Trim(),
        Chip = ReadChipName(request),
        Health = [.. ReadHealthValues(request)],
        Mode = Mode.ReadOne(request)?.ReadEnum<Mode>(),
        Source = Source.ReadOne(request)?.ReadEnum<UnitSource>(),
        Protection = Protection.ReadOne(request)?.ReadEnum<Protection>(),
        Labels = [.. Label.ReadAll(request).Select(ReadLabel)],
    };

    /// <summary>An ordering code becomes its chip's name. Any other text may be the name of a user's own chip.</summary>
    private static string? ReadChipName(HttpRequest request)
    {
        if (Chip.ReadOne(request) is not { } chip)
        {
            return null;
        }

        var name = chip.ReadText().Trim();
        return ChipFile.FindBuiltInName(name) ?? name;
    }

    private static IEnumerable<Health> ReadHealthValues(HttpRequest request)
    {
        foreach (var commaSeparated in Health.ReadAll(request))
        {
            foreach (var word in commaSeparated.ReadText().Split(','))
            {
                yield return Health.ToNode(word).ReadEnum<Health>();
            }
        }
    }

    private static KeyValuePair<string, string> ReadLabel(DocumentNode label)
    {
        var text = label.ReadText();
        var separator = text.Contains('=') ? '=' : ':';
        if (text.Split(separator, 2) is not [var name, var value])
        {
            throw label.ExpectedError("name=value");
        }

        return KeyValuePair.Create(name, value);
    }

    private static string ListNames<TEnum>()
        where TEnum : struct, Enum => string.Join(", ", WireName.All<TEnum>());
}
