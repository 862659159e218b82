using System.Globalization;
using System.Net.Mime;
using System.Text;
using System.Text.Json;
using Microsoft.OpenApi;
using Twin.Actors.Fleets;
using Twin.Host.Formats.Scenarios;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Http;

/// <param name="More">There are later events: ask again after the last <c>seq</c> here.</param>
internal sealed record EventPage(IReadOnlyList<UnitEvent> Events, bool More);

/// <summary>The routes that read what is stored of a unit.</summary>
internal static class HistoryRoutes
{
    public const int MaxLimit = 10_000;

    private static readonly QueryParameter After = new("after", "The last seq that you have", JsonSchemaType.Integer);
    private static readonly QueryParameter Limit = new("limit", $"At most {MaxLimit}, the default", JsonSchemaType.Integer);

    public static void MapHistory(this RouteGroupBuilder unit)
    {
        unit.MapGet("events", EventsAsync).WithName("listEvents").WithSummary("Stored events, oldest first, to fill a gap in seq")
            .Asks(After, Limit).Produces<EventPage>();
        unit.MapGet("scenario", ScenarioAsync).WithName("getScenario")
            .WithSummary("The unit's life as a scenario that `twin run` replays")
            .Produces<JsonElement>().ProducesProblem(StatusCodes.Status409Conflict);
    }

    private static async Task<IResult> EventsAsync(string unit, HttpRequest request, IFleet fleet)
    {
        var after = After.One(request) is { } seq ? Seq(seq) : 0;
        var limit = Math.Min(Limit.One(request)?.Whole(1, int.MaxValue) ?? MaxLimit, MaxLimit);
        return await fleet.EventsAsync(unit, after, limit + 1) is { } events
            ? TypedResults.Ok(new EventPage([.. events.Take(limit)], events.Count > limit))
            : Problems.UnknownUnit(unit);
    }

    private static async Task<IResult> ScenarioAsync(string unit, IFleet fleet) => await fleet.DefinitionAsync(unit) switch
    {
        null => Problems.UnknownUnit(unit),
        { Source: UnitSource.Real } =>
            Problems.Of(StatusCodes.Status409Conflict, $"{unit} is a real unit, so it has no scenario to replay"),
        _ => await fleet.LifeAsync(unit) is { } life
            ? TypedResults.Bytes(
                Encoding.UTF8.GetBytes(ScenarioFile.Write(life)), MediaTypeNames.Application.Json, $"{unit}.json")
            : Problems.Of(
                StatusCodes.Status409Conflict, $"the start of {unit}'s life is no longer stored, so it cannot be replayed"),
    };

    private static long Seq(DocumentNode node) => long.TryParse(node.Text(), NumberStyles.None, CultureInfo.InvariantCulture, out var seq)
        ? seq
        : throw node.Expected("a whole number from 0");
}
