using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Json.Schema;
using Twin.Host.Parsing.Documents;
using Twin.Tests.Support;

namespace Twin.Tests.Contracts;

/// <summary>The published JSON Schemas, as a validator that knows nothing of this project reads them.</summary>
internal static class Schemas
{
    private static readonly Lazy<Dictionary<string, JsonSchema>> All = new(Load);

    public static string PathOf(string name) => Repo.PathTo($"docs/schemas/{name}.schema.json");

    public static bool Takes(string name, string json) => Evaluate(name, json).IsValid;

    public static void AssertTakes(string name, string json)
    {
        var results = Evaluate(name, json);
        var errors = (results.Details ?? [])
            .SelectMany(part => (part.Errors ?? []).Select(error => $"{part.InstanceLocation}: {error.Value}"));
        Assert.True(results.IsValid, $"{name}.schema.json refuses {json}\n{string.Join('\n', errors)}");
    }

    /// <summary>A YAML file as an editor would see it.</summary>
    public static string AsJson(string path) => ToJson(Document.Load(path))?.ToJsonString() ?? "null";

    private static EvaluationResults Evaluate(string name, string json)
    {
        // The validator resolves references on first use, and not safely from several threads.
        lock (All)
        {
            var options = new EvaluationOptions { OutputFormat = OutputFormat.List, RequireFormatValidation = true };
            return All.Value[PathOf(name)].Evaluate(JsonSerializer.Deserialize<JsonElement>(json), options);
        }
    }

    private static Dictionary<string, JsonSchema> Load()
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
        Scalar { Value: "true" or "false" } flag => flag.Value == "true",
        Scalar { Value: var text } when double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) =>
            number,
        _ => (node as Scalar)?.Value,
    };
}
