using Microsoft.OpenApi;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Http;

/// <summary>One parameter of a query string. Its values are read as a document's are, with the same errors.</summary>
internal sealed record QueryParameter(string Name, string Description, JsonSchemaType Type = JsonSchemaType.String)
{
    public IEnumerable<DocumentNode> All(HttpRequest request) =>
        request.Query[Name].Where(value => !string.IsNullOrEmpty(value)).Select(Value);

    public DocumentNode? One(HttpRequest request) => All(request).ToList() switch
    {
        [] => null,
        [var only] => only,
        [var first, ..] => throw first.Error("this parameter is given twice"),
    };

    public DocumentNode Value(string? text) => new Scalar(new SourcePosition(null, 0, key: Name), text);
}

internal static class QueryParameters
{
    /// <summary>Describes the parameters in OpenAPI, and refuses a misspelling, which would quietly match every unit.</summary>
    public static RouteHandlerBuilder Asks(this RouteHandlerBuilder route, params QueryParameter[] parameters) => route
        .ProducesProblem(StatusCodes.Status400BadRequest)
        .AddEndpointFilter((call, next) =>
        {
            // Gateways and browsers add parameters of their own, so one that is like none of ours is let be.
            var names = Array.ConvertAll(parameters, parameter => parameter.Name);
            foreach (var key in call.HttpContext.Request.Query.Keys.Where(key => !Spelling.IsAmong(key, names)))
            {
                if (Spelling.Near(key, names) is { } meant)
                {
                    throw new SourcePosition(null, 0, key: key).Error($"unknown parameter; did you mean '{meant}'?");
                }
            }

            return next(call);
        })
        .AddOpenApiOperationTransformer((operation, _, _) =>
        {
            operation.Parameters =
            [
                .. operation.Parameters ?? [],
                .. parameters.Select(parameter => new OpenApiParameter
                {
                    Name = parameter.Name,
                    In = ParameterLocation.Query,
                    Description = parameter.Description,
                    Schema = new OpenApiSchema { Type = parameter.Type },
                }),
            ];
            return Task.CompletedTask;
        });
}
