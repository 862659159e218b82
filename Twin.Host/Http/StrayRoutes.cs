using Twin.Host.ReadModel;

namespace Twin.Host.Http;

/// <summary>The ids of states on the broker whose units this fleet does not have.</summary>
internal sealed record StrayList(IReadOnlyList<string> Units);

/// <summary>The routes that list and clear <see cref="StrayStates"/>.</summary>
internal static class StrayRoutes
{
    public static void MapStrayRoutes(this RouteGroupBuilder api)
    {
        api.MapGet("fleet/strays", (StrayStates strays) => new StrayList(strays.List()))
            .WithName("listStrays")
            .WithSummary("The units that have a state on the broker, and that this fleet does not have");
        api.MapDelete("fleet/strays", async (StrayStates strays) => new StrayList(await strays.ClearAsync(strays.List())))
            .WithName("clearStrays")
            .WithSummary("Clears their retained topics, and lists them")
            .RequireOperatorWithinRate();
    }
}
