using System.Globalization;
using System.Net.Mime;
using System.Text;
using System.Text.Json;
using Microsoft.OpenApi;
using Twin.Actors.Fleets;
using Twin.Host.Formats.Scenarios;

namespace Twin.Host.Http;

/// <summary>The routes that read a unit's stored history: as events, or as a scenario.</summary>
internal static class HistoryRoutes
{
    private const int MaxLimit = 10_000;

    private static readonly QueryParameter After = new("after", "The last seq that you have", JsonSchemaType.Integer);
    private static readonly QueryParameter Limit = new("limit", $"At most {MaxLimit}, the default", JsonSchemaType.Integer);

    public static void MapHistoryRoutes(this RouteGroupBuilder unit)
    {
        unit.MapGet("events", ListEventsAsync)
            .WithName("listEvents")
            .WithSummary("Stored events, oldest first, to fill a gap in seq")
            .WithQueryParameters(After, Limit)
            .Produces<EventPage>();
        unit.MapGet("scenario", GetScenarioAsync)
            .WithName("getScenario")
            .WithSummary("The unit's life as a scenario that `twin run` replays")
            .Produces<JsonElement>()
            .ProducesProblem(StatusCodes.Status409Conflict);
    }

    private static async Task<IResult> ListEventsAsync(string unit, HttpRequest request, IFleet fleet)
    {
        var afterSeq = ReadAfterSeq(request);
        var requestedLimit = Limit.ReadOne(request)?.ReadWholeNumber(1, int.MaxValue) ?? MaxLimit;
        var limit = Math.Min(requestedLimit, MaxLimit);

        // One more than the limit shows whether there are later events.
        if (await fleet.ReadEventsAsync(unit, afterSeq, limit + 1) is not { } events)
        {
            return Problems.UnknownUnit(unit);
        }

        return TypedResults.Ok(new EventPage([.. events.Take(limit)], More: events.Count > limit));
    }

    private static async Task<IResult> GetScenarioAsync(string unit, IFleet fleet)
    {
        if (await fleet.GetDefinitionAsync(unit) is not { } definition)
        {
            return Problems.UnknownUnit(unit);
        }

        if (definition.Source == UnitSource.Real)
        {
            return Problems.Create(StatusCodes.Status409Conflict, $"{unit} is a real unit, so it has no scenario to replay");
        }

        if (await fleet.ReadReplayAsync(unit) is not { } scenario)
        {
            return Problems.Create(
                StatusCodes.Status409Conflict, $"the start of {unit}'s life is no longer stored, so it cannot be replayed");
        }

        var json = Encoding.UTF8.GetBytes(ScenarioFile.Write(scenario));
        return TypedResults.Bytes(json, MediaTypeNames.Application.Json, fileDownloadName: $"{unit}.json");
    }

    private static long ReadAfterSeq(HttpRequest request)
    {
        if (After.ReadOne(request) is not { } after)
        {
            return 0;
        }

        if (!long.TryParse(after.ReadText(), NumberStyles.None, CultureInfo.InvariantCulture, out var seq))
        {
            throw after.ExpectedError("a whole number from 0");
        }

        return seq;
    }
}
