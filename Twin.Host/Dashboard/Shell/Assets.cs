using System.IO.Compression;
using System.Security.Cryptography;
using Microsoft.Net.Http.Headers;

namespace Twin.Host.Dashboard.Shell;

/// <summary>Serves the scripts and styles that are embedded in the program. Each is compressed when first asked for.</summary>
internal static class Assets
{
    private static readonly string[] Prefixes = ["dashboard-", "_framework/", "_content/"];

    public static void MapAssets(this IEndpointRouteBuilder routes)
    {
        var names = typeof(Assets).Assembly.GetManifestResourceNames();
        foreach (var name in names.Where(name => Prefixes.Any(prefix => name.StartsWith(prefix, StringComparison.Ordinal))))
        {
            var packed = new Lazy<Packed>(() => Pack(name));
            routes.MapGet(name, context => Serve(context, name, packed.Value).ExecuteAsync(context)).AllowAnonymous();
        }
    }

    private static IResult Serve(HttpContext context, string name, Packed packed)
    {
        var type = Path.GetExtension(name) switch
        {
            ".css" => "text/css; charset=utf-8",
            ".svg" => "image/svg+xml",
            _ => "text/javascript; charset=utf-8",
        };
        var headers = context.Response.Headers;
        headers.CacheControl = "no-cache";
        headers.Vary = HeaderNames.AcceptEncoding;
        if (!context.Request.GetTypedHeaders().AcceptEncoding.Any(coding => coding.Value == "gzip" && coding.Quality != 0))
        {
            return Results.Stream(Open(name), type, entityTag: packed.Tag);
        }

        headers.ContentEncoding = "gzip";
        return Results.Bytes(packed.Gzip, type, entityTag: packed.Tag);
    }

    private static Packed Pack(string name)
    {
        using var packed = new MemoryStream();
        using (var source = Open(name))
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            source.CopyTo(gzip);
        }

        var bytes = packed.ToArray();
        return new Packed(
            bytes, new EntityTagHeaderValue($"\"{Convert.ToHexString(SHA256.HashData(bytes), 0, 8)}\"", isWeak: true));
    }

    private static Stream Open(string name) =>
        typeof(Assets).Assembly.GetManifestResourceStream(name) ?? throw new FileNotFoundException($"{name} is not embedded.");

    private sealed record Packed(byte[] Gzip, EntityTagHeaderValue Tag);
}
