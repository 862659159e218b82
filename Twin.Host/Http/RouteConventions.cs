using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;
using Twin.Host.Access;
using Twin.Host.Observability;

namespace Twin.Host.Http;

/// <summary>What several routes have in common: a check on the request, and its description in OpenAPI.</summary>
internal static class RouteConventions
{
    private const string RetryAfterSeconds = "1";

    /// <summary>Lets only operators use the route, and counts each request against the client's command rate.</summary>
    public static RouteHandlerBuilder RequireOperatorWithinRate(this RouteHandlerBuilder route) => route
        .RequireAuthorization(Policies.Operate)
        .ProducesProblem(StatusCodes.Status429TooManyRequests)
        .ProducesProblem(StatusCodes.Status503ServiceUnavailable)
        .AddEndpointFilter(LimitRateAsync);

    /// <summary>
    /// Describes the body in OpenAPI, without binding it. The handler reads the body itself, so that it can accept values such as
    /// <c>27k</c> and give precise errors.
    /// </summary>
    public static RouteHandlerBuilder DescribeBody<TBody>(this RouteHandlerBuilder route)
        where TBody : notnull => route
        .ProducesProblem(StatusCodes.Status400BadRequest)
        .ProducesProblem(StatusCodes.Status413PayloadTooLarge)
        .AddOpenApiOperationTransformer(AddRequestBodyAsync<TBody>);

    /// <summary>Describes the parameters in OpenAPI, and refuses a misspelt one, which would silently be ignored.</summary>
    public static RouteHandlerBuilder WithQueryParameters(this RouteHandlerBuilder route, params QueryParameter[] parameters)
    {
        var names = Array.ConvertAll(parameters, parameter => parameter.Name);
        route.ProducesProblem(StatusCodes.Status400BadRequest);
        route.AddEndpointFilter((invocation, next) =>
        {
            ThrowIfMisspelt(invocation.HttpContext.Request.Query, names);
            return next(invocation);
        });
        route.AddOpenApiOperationTransformer((operation, _, _) =>
        {
            var pathParameters = operation.Parameters ?? [];
            operation.Parameters = [.. pathParameters, .. parameters.Select(parameter => parameter.ToOpenApi())];
            return Task.CompletedTask;
        });
        return route;
    }

    private static async ValueTask<object?> LimitRateAsync(
        EndpointFilterInvocationContext invocation, EndpointFilterDelegate next)
    {
        var context = invocation.HttpContext;
        var limiter = context.RequestServices.GetRequiredService<CommandRateLimiter>();
        var isWithinRate = limiter.TryAcquire(context.GetRateLimitKey());
        if (isWithinRate)
        {
            return await next(invocation);
        }

        context.RequestServices.GetRequiredService<Instruments>().RecordRefusal(RequestChannel.Http, RefusalReason.TooFast);
        context.Response.Headers.RetryAfter = RetryAfterSeconds;
        return Problems.Create(StatusCodes.Status429TooManyRequests, limiter.RefusalMessage);
    }

    private static async Task AddRequestBodyAsync<TBody>(
        OpenApiOperation operation, OpenApiOperationTransformerContext context, CancellationToken cancellation)
    {
        var schemaName = typeof(TBody).Name;
        var schema = await context.GetOrCreateSchemaAsync(typeof(TBody), parameterDescription: null, cancellation);
        context.Document?.AddComponent(schemaName, schema);

        var json = new OpenApiMediaType { Schema = new OpenApiSchemaReference(schemaName, context.Document) };
        operation.RequestBody = new OpenApiRequestBody
        {
            Required = true,
            Content = new Dictionary<string, OpenApiMediaType> { ["application/json"] = json },
        };
    }

    /// <summary>
    /// Gateways and browsers add parameters of their own, so an unknown name is refused only if it resembles a known one.
    /// </summary>
    private static void ThrowIfMisspelt(IQueryCollection query, string[] knownNames)
    {
        foreach (var key in query.Keys)
        {
            if (!Spelling.IsAmong(key, knownNames) && Spelling.FindNear(key, knownNames) is { } suggestion)
            {
                throw new SourcePosition(null, 0, key: key).Error($"unknown parameter; did you mean '{suggestion}'?");
            }
        }
    }
}
