using System.Text.Json.Serialization;

namespace Twin.Host.Http;

/// <summary>Registers the HTTP API and maps its routes.</summary>
internal static class HttpHosting
{
    public static void AddHttpApi(this WebApplicationBuilder builder)
    {
        // The same JSON as on MQTT. Strict numbers keep OpenAPI from describing each number as a string too.
        builder.Services.ConfigureHttpJsonOptions(json =>
        {
            json.SerializerOptions.PropertyNamingPolicy = TwinJson.Options.PropertyNamingPolicy;
            json.SerializerOptions.DefaultIgnoreCondition = TwinJson.Options.DefaultIgnoreCondition;
            json.SerializerOptions.NumberHandling = JsonNumberHandling.Strict;
        });
        builder.Services.AddSingleton<ServiceChecks>();
        builder.Services.AddOpenApi(OpenApiDescription.Configure);
    }

    /// <summary>
    /// Routes requests, a HEAD as if it were a GET (RFC 9110, 9.3.2). Kestrel remembers the true method, and sends no body.
    /// </summary>
    public static void UseRoutingWithHead(this WebApplication app)
    {
        app.Use((context, next) =>
        {
            // Only a true GET may open a WebSocket.
            if (HttpMethods.IsHead(context.Request.Method) && context.Request.Headers.Upgrade.Count == 0)
            {
                context.Request.Method = HttpMethods.Get;
            }

            return next(context);
        });
        app.UseRouting();
    }

    /// <summary>Call it before any middleware that may refuse a request.</summary>
    public static void UseProblemResponses(this WebApplication app) => app.UseMiddleware<ProblemMiddleware>();

    public static void MapHttpApi(this WebApplication app)
    {
        var api = app.MapGroup("/api/v1").WithTags("fleet");
        var unit = app.MapGroup("/api/v1/units/{unit}").WithTags("unit").ProducesProblem(StatusCodes.Status404NotFound);
        api.MapSearchRoutes();
        api.MapStrayRoutes();
        unit.MapUnitRoutes();
        unit.MapHistoryRoutes();
        unit.MapSignalHistory();
        api.MapCommandRoutes(unit);
        app.MapGroup("/api/v1").WithTags("alarms").MapAlarmRoutes();
        app.MapHealthRoutes();
        app.MapOpenApi();
        app.MapContractRoutes();
    }
}
