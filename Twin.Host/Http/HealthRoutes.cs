using System.Security.Claims;
using Twin.Actors.Fleets;
using Twin.Actors.Fleets.Journal;
using Twin.Host.Access;
using Twin.Host.Mqtt.Endpoints;
using Twin.Host.Observability;

namespace Twin.Host.Http;

/// <summary>The liveness and readiness probes. They need no password, since supervisors and load balancers have none.</summary>
internal static class HealthRoutes
{
    private const int MaxListedRows = 100;

    public static void MapHealthRoutes(this WebApplication app)
    {
        var checks = app.Services.GetRequiredService<ServiceChecks>;
        var strays = app.Services.GetRequiredService<StrayStates>;
        app.Services.GetRequiredService<Instruments>()
            .ObserveHealth(isReady: () => checks().ListReasonsNotReady().Count == 0, countStrays: () => strays().Count);

        var probes = app.MapGroup("")
            .WithTags("service")
            .AllowAnonymous()
            .ProducesProblem(StatusCodes.Status503ServiceUnavailable);
        probes.MapGet("/healthz", CheckLiveness)
            .WithSummary("Fails only when a restart would help")
            .Produces<ServiceHealth>();
        probes.MapGet("/readyz", CheckReadiness)
            .WithSummary("Fails, with the reasons, unless the service hears its own messages and can store and publish")
            .Produces<ServiceHealth>();
    }

    private static IResult CheckLiveness(ServiceChecks checks, IFleet fleet)
    {
        if (checks.FindFailure() is { } failure)
        {
            return Problems.Create(StatusCodes.Status503ServiceUnavailable, failure);
        }

        return TypedResults.Ok(new ServiceHealth("alive", fleet.Status.UnitCount));
    }

    private static IResult CheckReadiness(ServiceChecks checks, IFleet fleet, SetAsideRows setAside, ClaimsPrincipal user)
    {
        var reasons = checks.ListReasonsNotReady();
        if (reasons.Count > 0)
        {
            return Problems.Create(StatusCodes.Status503ServiceUnavailable, string.Join("; ", reasons));
        }

        var health = new ServiceHealth("ready", fleet.Status.UnitCount);
        var rowCount = Enum.GetValues<StoredRowKind>().Sum(setAside.Count);
        if (rowCount == 0)
        {
            return TypedResults.Ok(health);
        }

        // The rows' names hold units' ids, which are not for everyone.
        var maySeeUnits = user.IsInRole(Role.Viewer.Wire()) || user.IsInRole(Role.Operator.Wire());
        var rows = maySeeUnits ? setAside.Describe(MaxListedRows) : null;
        return TypedResults.Ok(health with { RowsSetAside = rowCount, SetAside = rows });
    }
}
