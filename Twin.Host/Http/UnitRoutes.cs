using System.ComponentModel;
using System.Text.Json;
using Twin.Actors.Fleets;
using Twin.Host.Formats.Fleets;
using Twin.Host.Parsing.Documents;
using Twin.Host.ReadModel;

namespace Twin.Host.Http;

/// <summary>Reads, creates, changes and removes one unit.</summary>
internal static class UnitRoutes
{
    /// <summary>Room for a whole board with a whole chip in it.</summary>
    public const int MaxDefinitionBytes = 256 * 1024;

    public static void MapUnit(this RouteGroupBuilder unit)
    {
        unit.MapGet("", GetAsync).WithName("getUnit").WithSummary("The unit's state now").Produces<UnitState>();
        unit.MapPut("", PutAsync).WithName("putUnit").WithSummary("Creates the unit or changes it; its history and seq go on")
            .Operates().Takes<UnitBody>().Produces<UnitState>().Produces<UnitState>(StatusCodes.Status201Created);
        unit.MapDelete("", DeleteAsync).WithName("deleteUnit").WithSummary("Removes the unit and clears its retained state")
            .Operates().Produces(StatusCodes.Status204NoContent);
    }

    private static async Task<IResult> GetAsync(string unit, IFleet fleet) =>
        await fleet.StateAsync(unit) is { } state ? TypedResults.Ok(state) : Problems.UnknownUnit(unit);

    private static async Task<IResult> PutAsync(string unit, HttpContext context, IFleet fleet, FleetView view)
    {
        var definition = FleetFile.ReadUnit(unit, Document.FromJson(await context.BodyAsync(MaxDefinitionBytes)));
        var verdict = await fleet.PutAsync(definition);
        if (!verdict.Ok)
        {
            return Problems.Of(verdict);
        }

        // Whoever made the unit may list the fleet at once.
        await view.CatchUpAsync(unit, seen => seen is { Labels: var labels } && seen.Chip == definition.Device.Chip.Name
            && definition.Labels.SequenceEqual(labels ?? definition.Labels.Clear()));
        var state = await fleet.StateAsync(unit);
        return verdict.Ruling == FleetResultKind.Created
            ? TypedResults.Created(context.Request.Path.ToString(), state)
            : TypedResults.Ok(state);
    }

    private static async Task<IResult> DeleteAsync(string unit, IFleet fleet, FleetView view)
    {
        var verdict = await fleet.RemoveAsync(unit);
        if (!verdict.Ok)
        {
            return Problems.Of(verdict);
        }

        await view.CatchUpAsync(unit, seen => seen is null);
        return TypedResults.NoContent();
    }
}

/// <summary>How OpenAPI shows what <see cref="FleetFile.ReadUnit"/> takes.</summary>
internal sealed record UnitBody(
    [property: Description("A built-in name, or a board as in /schemas/board.schema.json")] JsonElement Board,
    ImmutableSortedDictionary<string, string>? Labels = null,
    InputChange? Inputs = null,
    UnitSource Source = UnitSource.Simulated,
    [property: Description("none or datasheet")] string? Variation = null,
    ulong? Seed = null,
    Fault[]? Faults = null,
    double? FaultsPerHour = null,
    [property: Description("How many seconds a real unit may be silent")] double? OfflineAfter = null);
