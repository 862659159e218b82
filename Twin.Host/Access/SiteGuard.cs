using System.Net;
using Twin.Host.Observability;

namespace Twin.Host.Access;

/// <summary>
/// Keeps other sites' pages out. A browser will send a page's requests to any address, loopback too, but it tells the page's
/// Origin; and a page that points its own name at this address to pass as ours still has that name in Host.
/// </summary>
internal sealed class SiteGuard(RequestDelegate next, AccessOptions options, Listeners listeners, Instruments instruments)
{
    private const string ForeignHost = "This service does not answer to that Host. To add a name, start it with --allow-host.";
    private const string ForeignOrigin = "That origin may not use this service. To let it, start it with --allow-origin.";

    public Task InvokeAsync(HttpContext context) =>
        !IsOwnHost(context.Request.Host.Host) ? RefuseAsync(context, StatusCodes.Status400BadRequest, ForeignHost)
        : !IsOwnOrigin(context.Request) ? RefuseAsync(context, StatusCodes.Status403Forbidden, ForeignOrigin)
        : next(context);

    private static bool Same(string one, string other) => one.Equals(other, StringComparison.OrdinalIgnoreCase);

    private Task RefuseAsync(HttpContext context, int status, string why)
    {
        instruments.Refused(RequestChannel.Http, RefusalReason.Denied);
        return Results.Problem(why, statusCode: status).ExecuteAsync(context);
    }

    private bool IsOwnHost(string host)
    {
        var reachable = !IPAddress.IsLoopback(listeners.HttpAddress);
        if (Same(host, "localhost") || options.AllowedHosts.Any(allowed => Same(allowed, host)))
        {
            return true;
        }

        // An address cannot be pointed elsewhere, and behind NAT it is not one that this machine knows.
        return IPAddress.TryParse(host, out var address)
            ? reachable || IPAddress.IsLoopback(address)
            : (reachable && Same(host, Dns.GetHostName()))
                || (Uri.CheckHostName(host) == UriHostNameType.Dns && options.Tls?.Certificate.MatchesHostname(host) == true);
    }

    private bool IsOwnOrigin(HttpRequest request)
    {
        if (request.Headers.Origin.Count == 0)
        {
            return true;
        }

        // The scheme is left out: a proxy may have ended the TLS, and MQTT libraries write whichever they like.
        var origin = request.Headers.Origin.ToString();
        return options.AllowedOrigins.Any(allowed => Same(allowed, origin))
            || (origin.Split("://") is [_, var authority] && Same(authority, request.Host.Value ?? ""));
    }
}
