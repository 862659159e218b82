using Microsoft.OpenApi;

namespace Twin.Host.Http;

/// <summary>
/// One parameter of a query string. Its values are parsed like values in a YAML or JSON file, with the same errors.
/// </summary>
/// <param name="Description">The parameter's description in OpenAPI.</param>
internal sealed record QueryParameter(string Name, string Description, JsonSchemaType Type = JsonSchemaType.String)
{
    /// <summary>The values of a parameter that may be repeated. An empty one counts as not given.</summary>
    public IEnumerable<DocumentNode> ReadAll(HttpRequest request) =>
        request.Query[Name].Where(value => !string.IsNullOrEmpty(value)).Select(ToNode);

    /// <summary>The value of a parameter that may be given once; null when it is not given.</summary>
    public DocumentNode? ReadOne(HttpRequest request)
    {
        var values = ReadAll(request).ToList();
        if (values.Count > 1)
        {
            throw values[0].Error("this parameter is given twice");
        }

        return values.FirstOrDefault();
    }

    /// <summary>Wraps text as a node whose errors name this parameter.</summary>
    public DocumentNode ToNode(string? text) => new Scalar(new SourcePosition(null, 0, key: Name), text);

    public OpenApiParameter ToOpenApi() => new()
    {
        Name = Name,
        In = ParameterLocation.Query,
        Description = Description,
        Schema = new OpenApiSchema { Type = Type },
    };
}
