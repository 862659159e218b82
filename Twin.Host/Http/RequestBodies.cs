using Microsoft.AspNetCore.Http.Features;

namespace Twin.Host.Http;

/// <summary>Reads a request's body as bytes, for the same readers as an MQTT payload.</summary>
internal static class RequestBodies
{
    /// <summary>Reads the body whatever its content type, since <c>curl -d</c> labels JSON as a form.</summary>
    /// <exception cref="BadHttpRequestException">It is too large. No more than the limit was read.</exception>
    public static async Task<byte[]> ReadBodyAsync(this HttpContext context, int maxBytes)
    {
        if (context.Features.Get<IHttpMaxRequestBodySizeFeature>() is { IsReadOnly: false } sizeLimit)
        {
            sizeLimit.MaxRequestBodySize = maxBytes;
        }

        using var body = new MemoryStream();
        await context.Request.Body.CopyToAsync(body, context.RequestAborted);
        return body.ToArray();
    }
}
