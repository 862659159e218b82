using System.Text.Json.Nodes;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;

namespace Twin.Host.Http;

/// <summary>What OpenAPI cannot learn from the routes by itself.</summary>
internal static class OpenApiDescription
{
    public static void Configure(OpenApiOptions options)
    {
        // The dashboard's pages and the MQTT WebSocket are no part of the API.
        options.ShouldInclude = route => route.HttpMethod != HttpMethods.Head
            && route.RelativePath?.Split('/')[0] is "healthz" or "readyz" or "api";
        options.AddSchemaTransformer(DescribeClearingAsync);
        options.AddDocumentTransformer((document, _, _) =>
        {
            document.Info = new OpenApiInfo
            {
                Title = "Backlight Twin",
                Version = "1",
                Description = "Numbers are in SI units and °C. A body may also give them as engineers write them: "
                    + "\"27k\", \"200ms\", \"50%\". The MQTT side is described at /asyncapi.yaml.",
            };
            document.AddComponent("basic", new OpenApiSecurityScheme
            {
                Type = SecuritySchemeType.Http,
                Scheme = "basic",
                Description = "Needed only when the service has users.",
            });
            document.Security = [new() { [new OpenApiSecuritySchemeReference("basic", document)] = [] }, []];
            return Task.CompletedTask;
        });
    }

    private static async Task DescribeClearingAsync(
        OpenApiSchema schema, OpenApiSchemaTransformerContext context, CancellationToken cancellation)
    {
        if (context.JsonTypeInfo.Type == typeof(Clearing))
        {
            schema.OneOf =
            [
                new OpenApiSchema { Type = JsonSchemaType.String, Enum = [JsonValue.Create("all")] },
                await context.GetOrCreateSchemaAsync(typeof(Fault), null, cancellation),
            ];
        }
    }
}
