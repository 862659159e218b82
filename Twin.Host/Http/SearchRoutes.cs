using Microsoft.OpenApi;
using Twin.Host.Formats.Chips;
using Twin.Host.Parsing.Documents;
using Twin.Host.ReadModel;

namespace Twin.Host.Http;

/// <summary>The routes that read the fleet view.</summary>
internal static class SearchRoutes
{
    public const int DefaultLimit = 100;
    public const int MaxLimit = 10_000;

    private static readonly QueryParameter Search = new("search", "Part of an id, a chip's name or a label's value");
    private static readonly QueryParameter Chip = new("chip", "A chip's name or ordering code");
    private static readonly QueryParameter Health = new("health", $"One or more of {Words<Health>()}, with commas between");
    private static readonly QueryParameter Mode = new("mode", $"One of {Words<Mode>()}");
    private static readonly QueryParameter Source = new("source", $"One of {Words<UnitSource>()}");
    private static readonly QueryParameter Protection = new("protection", $"Counting, active or latched: {Words<Protection>()}");
    private static readonly QueryParameter Label = new("label", "name=value or name:value; repeat it to ask for several");
    private static readonly QueryParameter Offset = new("offset", "How many matching units to skip", JsonSchemaType.Integer);
    private static readonly QueryParameter Page = new("page", "In place of offset: which page, from 1", JsonSchemaType.Integer);
    private static readonly QueryParameter Limit =
        new("limit", $"The size of the page: {DefaultLimit} by default, and never more than {MaxLimit}", JsonSchemaType.Integer);

    public static void MapSearch(this RouteGroupBuilder api)
    {
        api.MapGet("units", List).WithName("listUnits")
            .WithSummary("The units that match every filter given, in natural order of id")
            .Asks(Search, Chip, Health, Mode, Source, Protection, Label, Offset, Page, Limit);
        api.MapGet("fleet/summary", (FleetView view) => view.Summary())
            .WithName("getSummary").WithSummary("Counts by health and by protection");
    }

    private static UnitPage List(HttpRequest request, FleetView view)
    {
        var limit = Math.Min(Limit.One(request)?.Whole(0, int.MaxValue) ?? DefaultLimit, MaxLimit);
        var offset = (Offset.One(request), Page.One(request)) switch
        {
            (var skipped, null) => skipped?.Whole(0, int.MaxValue) ?? 0,
            (null, { } page) => int.CreateSaturating((page.Whole(1, int.MaxValue) - 1L) * limit),
            (_, { } page) => throw page.Error("give 'page' or 'offset', not both"),
        };
        return view.Query(Filter(request), offset, limit);
    }

    private static UnitFilter Filter(HttpRequest request) => new()
    {
        Search = Search.One(request)?.Text().Trim(),
        Chip = Chip.One(request)?.Text().Trim() is { } chip ? ChipFile.BuiltInName(chip) ?? chip : null,
        Health = [.. Health.All(request).SelectMany(list => list.Text().Split(',')).Select(Health.Value)
            .Select(NodeValues.Word<Health>)],
        Mode = Mode.One(request)?.Word<Mode>(),
        Source = Source.One(request)?.Word<UnitSource>(),
        Protection = Protection.One(request)?.Word<Protection>(),
        Labels = [.. Label.All(request).Select(Pair)],
    };

    private static KeyValuePair<string, string> Pair(DocumentNode label) =>
        label.Text().Split(label.Text().Contains('=') ? '=' : ':', 2) is [var name, var value]
            ? new(name, value)
            : throw label.Expected("name=value");

    private static string Words<T>()
        where T : struct, Enum => string.Join(", ", WireName.All<T>());
}
