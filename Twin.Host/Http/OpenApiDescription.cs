using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Mvc.ApiExplorer;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;

namespace Twin.Host.Http;

/// <summary>Adds to the OpenAPI document the details that cannot be generated from the routes.</summary>
internal static class OpenApiDescription
{
    private const string BasicScheme = "basic";

    public static void Configure(OpenApiOptions options)
    {
        options.ShouldInclude = IsApiRoute;
        options.AddSchemaTransformer(DescribeClearingAsync);
        options.AddDocumentTransformer((document, _, _) =>
        {
            DescribeService(document);
            DescribeAuthentication(document);
            return Task.CompletedTask;
        });
    }

    /// <summary>The dashboard's pages and the MQTT WebSocket are no part of the API.</summary>
    private static bool IsApiRoute(ApiDescription route)
    {
        var firstSegment = route.RelativePath?.Split('/')[0];
        return firstSegment is "healthz" or "readyz" or "api";
    }

    private static void DescribeService(OpenApiDocument document)
    {
        document.Info = new OpenApiInfo
        {
            Title = "Backlight Twin",
            Version = "1",
            Description = "Numbers are in SI units and °C. A body may also give them as engineers write them: "
                + "\"27k\", \"200ms\", \"50%\". The MQTT side is described at /asyncapi.yaml.",
        };
    }

    private static void DescribeAuthentication(OpenApiDocument document)
    {
        document.AddComponent(BasicScheme, new OpenApiSecurityScheme
        {
            Type = SecuritySchemeType.Http,
            Scheme = BasicScheme,
            Description = "Needed only when the service has users.",
        });

        // Either requirement will do, and an empty one makes authentication optional.
        var basic = new OpenApiSecurityRequirement { [new OpenApiSecuritySchemeReference(BasicScheme, document)] = [] };
        OpenApiSecurityRequirement anonymous = [];
        document.Security = [basic, anonymous];
    }

    /// <summary>A command's <c>clear</c> is the word "all" or a fault, which its C# type does not show.</summary>
    private static async Task DescribeClearingAsync(
        OpenApiSchema schema, OpenApiSchemaTransformerContext context, CancellationToken cancellation)
    {
        if (context.JsonTypeInfo.Type != typeof(Clearing))
        {
            return;
        }

        var all = new OpenApiSchema { Type = JsonSchemaType.String, Enum = [JsonValue.Create("all")] };
        var oneFault = await context.GetOrCreateSchemaAsync(typeof(Fault), parameterDescription: null, cancellation);
        schema.OneOf = [all, oneFault];
    }
}
