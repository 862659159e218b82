using System.Text.Json.Serialization;

namespace Twin.Host.Http;

internal static class HttpHosting
{
    public static void AddHttpApi(this WebApplicationBuilder builder)
    {
        builder.Services.ConfigureHttpJsonOptions(json =>
        {
            json.SerializerOptions.PropertyNamingPolicy = TwinJson.Options.PropertyNamingPolicy;
            json.SerializerOptions.DefaultIgnoreCondition = TwinJson.Options.DefaultIgnoreCondition;
            json.SerializerOptions.NumberHandling = JsonNumberHandling.Strict;
        });
        builder.Services.AddOpenApi(OpenApiDescription.Configure);
    }

    /// <summary>Goes before all that may refuse a request.</summary>
    public static void UseProblems(this WebApplication app) => app.UseMiddleware<Problems>();

    public static void MapHttpApi(this WebApplication app)
    {
        var api = app.MapGroup("/api/v1").WithTags("fleet");
        var unit = app.MapGroup("/api/v1/units/{unit}").WithTags("unit").ProducesProblem(StatusCodes.Status404NotFound);
        api.MapSearch();
        unit.MapUnit();
        unit.MapHistory();
        api.MapCommands(unit);
        app.MapHealth();
        app.MapOpenApi();
        app.MapContracts();
    }
}
