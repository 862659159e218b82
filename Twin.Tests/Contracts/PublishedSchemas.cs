using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Json.Schema;
using Twin.Tests.Support;

namespace Twin.Tests.Contracts;

/// <summary>The published JSON Schemas, as a validator that knows nothing of this project reads them.</summary>
internal static class PublishedSchemas
{
    private static readonly Lazy<Dictionary<string, JsonSchema>> SchemasByPath = new(LoadAll);

    public static string GetPath(string name) => Repo.PathTo($"docs/schemas/{name}.schema.json");

    public static bool IsValid(string name, string json) => Evaluate(name, json).IsValid;

    public static void AssertValid(string name, string json)
    {
        var results = Evaluate(name, json);
        var errors = (results.Details ?? []).SelectMany(DescribeErrors);
        Assert.True(results.IsValid, $"{name}.schema.json refuses {json}\n{string.Join('\n', errors)}");
    }

    /// <summary>A YAML file as an editor would see it.</summary>
    public static string ReadYamlAsJson(string path) => ToJson(Document.Load(path))?.ToJsonString() ?? "null";

    private static IEnumerable<string> DescribeErrors(EvaluationResults detail) =>
        (detail.Errors ?? []).Select(error => $"{detail.InstanceLocation}: {error.Value}");

    private static EvaluationResults Evaluate(string name, string json)
    {
        // The validator resolves references on first use, and not safely from several threads.
        lock (SchemasByPath)
        {
            var options = new EvaluationOptions { OutputFormat = OutputFormat.List, RequireFormatValidation = true };
            return SchemasByPath.Value[GetPath(name)].Evaluate(JsonSerializer.Deserialize<JsonElement>(json), options);
        }
    }

    private static Dictionary<string, JsonSchema> LoadAll()
    {
        // Against a file's own path, the validator loses the fragment of a reference. Nothing is fetched from this address.
        var options = new BuildOptions { SchemaRegistry = new SchemaRegistry() };
        return Directory.GetFiles(Repo.PathTo("docs/schemas")).ToDictionary(
            path => path,
            path => JsonSchema.FromFile(path, options, new Uri($"https://schemas.invalid/{Path.GetFileName(path)}")));
    }

    private static JsonNode? ToJson(DocumentNode node) => node switch
    {
        Mapping map => new JsonObject(map.Entries.Select(entry => KeyValuePair.Create(entry.Key, ToJson(entry.Value)))),
        Sequence list => new JsonArray([.. list.Values.Select(ToJson)]),
        Scalar { Value: { } text } => ScalarToJson(text),
        _ => null,
    };

    private static JsonNode ScalarToJson(string text)
    {
        if (text is "true" or "false")
        {
            return text == "true";
        }

        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number))
        {
            return number;
        }

        return text;
    }
}
