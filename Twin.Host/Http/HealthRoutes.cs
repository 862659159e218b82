using Twin.Actors.Fleets;
using Twin.Host.Mqtt;

namespace Twin.Host.Http;

/// <summary>The liveness and readiness probes. They need no password, since supervisors and load balancers have none.</summary>
internal static class HealthRoutes
{
    public static void MapHealthRoutes(this WebApplication app)
    {
        var probes = app.MapGroup("")
            .WithTags("service")
            .AllowAnonymous()
            .ProducesProblem(StatusCodes.Status503ServiceUnavailable);
        string[] methods = [HttpMethods.Get, HttpMethods.Head];
        probes.MapMethods("/healthz", methods, CheckLiveness)
            .WithSummary("Fails only when a restart is the cure")
            .Produces<ServiceHealth>();
        probes.MapMethods("/readyz", methods, CheckReadiness)
            .WithSummary("Fails, with the reasons, while commands would be refused or events would wait")
            .Produces<ServiceHealth>();
    }

    private static IResult CheckLiveness(IFleet fleet)
    {
        if (DescribeStartFailure(fleet) is { } failure)
        {
            return Problems.Create(StatusCodes.Status503ServiceUnavailable, failure);
        }

        return TypedResults.Ok(new ServiceHealth("alive", fleet.Status.UnitCount));
    }

    private static IResult CheckReadiness(IFleet fleet, IMessageBus bus, IHostApplicationLifetime lifetime)
    {
        var reasons = ListReasonsNotReady(fleet, bus, lifetime).Distinct().ToList();
        if (reasons.Count > 0)
        {
            return Problems.Create(StatusCodes.Status503ServiceUnavailable, string.Join("; ", reasons));
        }

        return TypedResults.Ok(new ServiceHealth("ready", fleet.Status.UnitCount));
    }

    private static IEnumerable<string> ListReasonsNotReady(IFleet fleet, IMessageBus bus, IHostApplicationLifetime lifetime)
    {
        if (DescribeStartFailure(fleet) is { } failure)
        {
            yield return failure;
        }
        else if (!fleet.Status.IsReady)
        {
            yield return "the units are still starting";
        }

        if (fleet.Status.Problem is { } fleetReason)
        {
            yield return fleetReason;
        }

        if (bus.UnavailableReason is { } busReason)
        {
            yield return busReason;
        }

        if (lifetime.ApplicationStopping.IsCancellationRequested)
        {
            yield return "the service is stopping";
        }
    }

    private static string? DescribeStartFailure(IFleet fleet) =>
        fleet.Ready.Exception is { } failure ? $"the fleet could not start: {failure.GetBaseException().Message}" : null;
}
