using System.Reflection;

namespace Twin.Host.Http;

/// <summary>
/// Serves the AsyncAPI document and the JSON Schemas, which the build embeds from <c>docs/</c>. They keep their relative
/// paths, so that the links between them hold.
/// </summary>
internal static class ContractRoutes
{
    private const string ResourcePrefix = "contracts/";

    private static readonly Assembly HostAssembly = typeof(ContractRoutes).Assembly;

    public static void MapContractRoutes(this WebApplication app)
    {
        var resources = HostAssembly.GetManifestResourceNames()
            .Where(name => name.StartsWith(ResourcePrefix, StringComparison.Ordinal));
        foreach (var resource in resources)
        {
            var path = resource[ResourcePrefix.Length..];
            var isSchema = resource.EndsWith(".json", StringComparison.Ordinal);
            var contentType = isSchema ? "application/schema+json" : "application/yaml";
            app.MapGet(path, () => Results.Stream(OpenResource(resource), contentType));
        }
    }

    private static Stream OpenResource(string name) =>
        HostAssembly.GetManifestResourceStream(name) ?? throw new FileNotFoundException(name);
}
