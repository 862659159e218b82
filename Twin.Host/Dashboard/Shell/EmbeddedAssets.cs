using System.IO.Compression;
using System.Security.Cryptography;
using Microsoft.Net.Http.Headers;

namespace Twin.Host.Dashboard.Shell;

/// <summary>Serves the scripts and styles that are embedded in the program. Each is compressed when first asked for.</summary>
internal static class EmbeddedAssets
{
    private const int ETagBytes = 8;

    /// <summary>An embedded resource is served, under its own name, only if that starts with one of these.</summary>
    private static readonly string[] ServedPrefixes = ["dashboard-", "_framework/", "_content/"];

    public static void MapEmbeddedAssets(this IEndpointRouteBuilder routes)
    {
        var resourceNames = typeof(EmbeddedAssets).Assembly.GetManifestResourceNames();
        foreach (var name in resourceNames.Where(IsServed))
        {
            var compressed = new Lazy<CompressedAsset>(() => Compress(name));
            routes.MapGet(name, context => CreateResponse(context, name, compressed.Value).ExecuteAsync(context))
                .AllowAnonymous();
        }
    }

    private static bool IsServed(string name) => ServedPrefixes.Any(prefix => name.StartsWith(prefix, StringComparison.Ordinal));

    private static IResult CreateResponse(HttpContext context, string name, CompressedAsset compressed)
    {
        var contentType = Path.GetExtension(name) switch
        {
            ".css" => "text/css; charset=utf-8",
            ".svg" => "image/svg+xml",
            _ => "text/javascript; charset=utf-8",
        };

        // "no-cache" lets a browser keep the file, but makes it check the ETag before each use (RFC 9111, 5.2.2.4).
        var headers = context.Response.Headers;
        headers.CacheControl = "no-cache";
        headers.Vary = HeaderNames.AcceptEncoding;
        if (!AcceptsGzip(context.Request))
        {
            return Results.Stream(OpenResource(name), contentType, entityTag: compressed.ETag);
        }

        headers.ContentEncoding = "gzip";
        return Results.Bytes(compressed.Gzip, contentType, entityTag: compressed.ETag);
    }

    /// <summary>A quality of 0 means "not acceptable" (RFC 9110, 12.4.2).</summary>
    private static bool AcceptsGzip(HttpRequest request) =>
        request.GetTypedHeaders().AcceptEncoding.Any(coding => coding.Value == "gzip" && coding.Quality != 0);

    private static CompressedAsset Compress(string name)
    {
        using var buffer = new MemoryStream();
        using (var source = OpenResource(name))
        using (var gzip = new GZipStream(buffer, CompressionLevel.Fastest))
        {
            source.CopyTo(gzip);
        }

        var bytes = buffer.ToArray();
        var hash = Convert.ToHexString(SHA256.HashData(bytes), 0, ETagBytes);

        // The tag is weak because the plain and the compressed response share it.
        return new CompressedAsset(bytes, new EntityTagHeaderValue($"\"{hash}\"", isWeak: true));
    }

    private static Stream OpenResource(string name) =>
        typeof(EmbeddedAssets).Assembly.GetManifestResourceStream(name)
        ?? throw new FileNotFoundException($"{name} is not embedded.");

    /// <summary>An asset's compressed bytes, and the ETag that is made from them.</summary>
    private sealed record CompressedAsset(byte[] Gzip, EntityTagHeaderValue ETag);
}
