using Twin.Actors.Fleets;
using Twin.Host.Formats.Fleets;
using Twin.Host.Mqtt.Endpoints;
using Twin.Host.ReadModel;

namespace Twin.Host.Http;

/// <summary>
/// The routes that read, create, change and remove one unit. A change waits until the <see cref="FleetSearch"/> finds it, so
/// that a client that lists the fleet straight afterwards sees what it did.
/// </summary>
internal static class UnitRoutes
{
    /// <summary>Large enough for an inline board that contains an inline chip file.</summary>
    private const int MaxDefinitionBytes = 256 * 1024;

    public static void MapUnitRoutes(this RouteGroupBuilder unit)
    {
        unit.MapGet("", GetUnitAsync)
            .WithName("getUnit")
            .WithSummary("The unit's state now")
            .Produces<UnitState>();
        unit.MapPut("", PutUnitAsync)
            .WithName("putUnit")
            .WithSummary("Creates the unit or changes it; its history and seq go on")
            .RequireOperatorWithinRate()
            .DescribeBody<UnitBody>()
            .Produces<UnitState>()
            .Produces<UnitState>(StatusCodes.Status201Created);
        unit.MapDelete("", DeleteUnitAsync)
            .WithName("deleteUnit")
            .WithSummary("Removes the unit and clears its retained state")
            .RequireOperatorWithinRate()
            .Produces(StatusCodes.Status204NoContent);
    }

    private static async Task<IResult> GetUnitAsync(string unit, IFleet fleet)
    {
        var state = await fleet.GetStateAsync(unit);
        return state is null ? Problems.UnknownUnit(unit) : TypedResults.Ok(state);
    }

    private static async Task<IResult> PutUnitAsync(string unit, HttpContext context, IFleet fleet, FleetSearch search)
    {
        var body = await context.ReadBodyAsync(MaxDefinitionBytes);
        var definition = FleetFile.ReadUnit(unit, Document.FromJson(body));
        var result = await fleet.PutAsync(definition);
        if (!result.IsSuccess)
        {
            return Problems.FromRefusal(result);
        }

        await search.WaitForStateAsync(unit, listed => ShowsDefinition(listed, definition));
        var state = await fleet.GetStateAsync(unit);
        if (result.Kind == FleetResultKind.Created)
        {
            return TypedResults.Created(context.Request.Path.ToString(), state);
        }

        return TypedResults.Ok(state);
    }

    private static async Task<IResult> DeleteUnitAsync(
        string unit, IFleet fleet, FleetSearch search, StrayStates strays, CancellationToken aborted)
    {
        var result = await fleet.RemoveAsync(unit);
        if (result.Kind == FleetResultKind.UnknownUnit && await strays.TryClearAsync(unit, aborted))
        {
            return TypedResults.NoContent();
        }

        if (!result.IsSuccess)
        {
            return Problems.FromRefusal(result);
        }

        await search.WaitForStateAsync(unit, listed => listed is null);
        return TypedResults.NoContent();
    }

    /// <summary>Whether a state has the definition's chip and labels, which are the fields that a search filters on.</summary>
    private static bool ShowsDefinition(UnitState? state, UnitDefinition definition)
    {
        if (state is null || state.Chip != definition.Device.Chip.Name)
        {
            return false;
        }

        return state.Labels is null ? definition.Labels.IsEmpty : definition.Labels.SequenceEqual(state.Labels);
    }
}
