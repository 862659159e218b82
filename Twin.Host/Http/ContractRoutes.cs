namespace Twin.Host.Http;

/// <summary>Serves the AsyncAPI document and the JSON Schemas of <c>docs/</c>, side by side as there, so that their links hold.</summary>
internal static class ContractRoutes
{
    private const string Folder = "contracts/";

    public static void MapContracts(this WebApplication app)
    {
        var assembly = typeof(ContractRoutes).Assembly;
        foreach (var resource in assembly.GetManifestResourceNames().Where(name => name.StartsWith(Folder, StringComparison.Ordinal)))
        {
            var type = resource.EndsWith(".json", StringComparison.Ordinal) ? "application/schema+json" : "application/yaml";
            app.MapGet(resource[Folder.Length..], () => TypedResults.Stream(assembly.GetManifestResourceStream(resource) ?? Stream.Null, type));
        }
    }
}
