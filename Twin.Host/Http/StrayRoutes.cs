using Twin.Host.Mqtt.Endpoints;

namespace Twin.Host.Http;

/// <summary>The ids of states on the broker whose units this fleet does not have.</summary>
internal sealed record StrayList(IReadOnlyList<string> Units);

/// <summary>The routes that list and clear <see cref="StrayStates"/>.</summary>
internal static class StrayRoutes
{
    public static void MapStrayRoutes(this RouteGroupBuilder api)
    {
        api.MapGet("fleet/strays", ListAsync)
            .WithName("listStrays")
            .WithSummary("The units that have a state on the broker, and that this fleet does not have");
        api.MapDelete("fleet/strays", ClearAsync)
            .WithName("clearStrays")
            .WithSummary("Clears their retained topics, and lists them")
            .RequireOperatorWithinRate();
    }

    private static async Task<StrayList> ListAsync(StrayStates strays, CancellationToken aborted) =>
        new(await strays.FindAsync(clear: false, aborted));

    private static async Task<StrayList> ClearAsync(StrayStates strays, CancellationToken aborted) =>
        new(await strays.FindAsync(clear: true, aborted));
}
