using Microsoft.AspNetCore.Http.Features;
using Microsoft.OpenApi;
using Twin.Host.Access;
using Twin.Host.Observability;

namespace Twin.Host.Http;

/// <summary>What the routes that change something have in common.</summary>
internal static class Requests
{
    /// <summary>The body, whatever its content type, since <c>curl -d</c> calls JSON a form.</summary>
    /// <exception cref="BadHttpRequestException">It is too large. No more than the limit was read.</exception>
    public static async Task<byte[]> BodyAsync(this HttpContext context, int maxBytes)
    {
        if (context.Features.Get<IHttpMaxRequestBodySizeFeature>() is { IsReadOnly: false } limit)
        {
            limit.MaxRequestBodySize = maxBytes;
        }

        using var body = new MemoryStream();
        await context.Request.Body.CopyToAsync(body, context.RequestAborted);
        return body.ToArray();
    }

    /// <summary>The header has the say over the body's field.</summary>
    public static UnitCommand TracedBy(this UnitCommand command, HttpContext context) =>
        context.Request.Headers.TraceParent is [{ } header] ? command with { Traceparent = header } : command;

    /// <summary>For operators only, and counted against the client's commands a second.</summary>
    public static RouteHandlerBuilder Operates(this RouteHandlerBuilder route) => route
        .RequireAuthorization(Policies.Operate)
        .ProducesProblem(StatusCodes.Status429TooManyRequests)
        .ProducesProblem(StatusCodes.Status503ServiceUnavailable)
        .AddEndpointFilter(async (call, next) =>
        {
            var context = call.HttpContext;
            var limiter = context.RequestServices.GetRequiredService<CommandLimiter>();
            if (limiter.Admits(context.Client()))
            {
                return await next(call);
            }

            context.RequestServices.GetRequiredService<Instruments>().Refused(RequestChannel.Http, RefusalReason.TooFast);
            context.Response.Headers.RetryAfter = "1";
            return Problems.Of(StatusCodes.Status429TooManyRequests, limiter.Refusal);
        });

    /// <summary>
    /// Describes the body in OpenAPI. The route reads it itself, to take engineers' values and to name what is wrong.
    /// </summary>
    public static RouteHandlerBuilder Takes<T>(this RouteHandlerBuilder route)
        where T : notnull => route
        .ProducesProblem(StatusCodes.Status400BadRequest)
        .ProducesProblem(StatusCodes.Status413PayloadTooLarge)
        .AddOpenApiOperationTransformer(async (operation, context, cancellation) =>
        {
            var schema = await context.GetOrCreateSchemaAsync(typeof(T), null, cancellation);
            context.Document?.AddComponent(typeof(T).Name, schema);
            operation.RequestBody = new OpenApiRequestBody
            {
                Required = true,
                Content = new Dictionary<string, OpenApiMediaType>
                {
                    ["application/json"] = new() { Schema = new OpenApiSchemaReference(typeof(T).Name, context.Document) },
                },
            };
        });
}
