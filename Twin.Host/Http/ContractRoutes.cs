namespace Twin.Host.Http;

/// <summary>
/// Serves the AsyncAPI document and the JSON Schemas of <c>docs/</c>, side by side as there, so that their links hold.
/// </summary>
internal static class ContractRoutes
{
    private const string Folder = "contracts/";

    public static void MapContracts(this WebApplication app)
    {
        var assembly = typeof(ContractRoutes).Assembly;
        foreach (var name in assembly.GetManifestResourceNames().Where(name => name.StartsWith(Folder, StringComparison.Ordinal)))
        {
            var type = name.EndsWith(".json", StringComparison.Ordinal) ? "application/schema+json" : "application/yaml";
            app.MapGet(name[Folder.Length..], () => Results.Stream(Open(name), type));
        }

        Stream Open(string name) => assembly.GetManifestResourceStream(name) ?? throw new FileNotFoundException(name);
    }
}
