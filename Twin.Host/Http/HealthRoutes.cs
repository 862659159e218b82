using Twin.Actors.Fleets;
using Twin.Host.Mqtt;

namespace Twin.Host.Http;

/// <param name="Units">How many run on this node.</param>
internal sealed record ServiceHealth(string Status, int Units);

/// <summary>For supervisors and load balancers, which have no password.</summary>
internal static class HealthRoutes
{
    public static void MapHealth(this WebApplication app)
    {
        var probes = app.MapGroup("").WithTags("service").AllowAnonymous()
            .ProducesProblem(StatusCodes.Status503ServiceUnavailable);
        string[] methods = [HttpMethods.Get, HttpMethods.Head];
        probes.MapMethods("/healthz", methods, (IFleet fleet) => Answer("alive", fleet, Death(fleet)))
            .WithSummary("Fails only when a restart is the cure").Produces<ServiceHealth>();
        probes.MapMethods("/readyz", methods, Readiness)
            .WithSummary("Fails, with the reasons, while commands would be refused or events would wait")
            .Produces<ServiceHealth>();
    }

    private static IResult Readiness(IFleet fleet, IMessageBus bus, IHostApplicationLifetime lifetime) => Answer(
        "ready",
        fleet,
        Death(fleet) ?? (fleet.Status.Ready ? null : "the units are still starting"),
        fleet.Status.Trouble,
        bus.Trouble,
        lifetime.ApplicationStopping.IsCancellationRequested ? "the service is stopping" : null);

    private static string? Death(IFleet fleet) =>
        fleet.Ready.Exception is { } failure ? $"the fleet could not start: {failure.GetBaseException().Message}" : null;

    private static IResult Answer(string status, IFleet fleet, params string?[] troubles) =>
        troubles.OfType<string>().Distinct().ToList() is [_, ..] reasons
            ? Problems.Of(StatusCodes.Status503ServiceUnavailable, string.Join("; ", reasons))
            : TypedResults.Ok(new ServiceHealth(status, fleet.Status.Units));
}
