using System.Net;
using Twin.Host.Observability;

namespace Twin.Host.Access;

/// <summary>
/// Middleware that keeps the pages of other web sites out. A browser sends a page's requests to any address, loopback too, so
/// the Origin header is checked. A site can also point its own name at this address (DNS rebinding), so Host is checked too.
/// </summary>
internal sealed class SiteGuard(RequestDelegate next, AccessOptions options, ListeningSockets listeners, Instruments instruments)
{
    private const string ForeignHost = "This service does not answer to that Host. To add a name, start it with --allow-host.";
    private const string ForeignOrigin = "That origin may not use this service. To let it, start it with --allow-origin.";

    private bool ListensBeyondLoopback => !IPAddress.IsLoopback(listeners.HttpAddress);

    public Task InvokeAsync(HttpContext context)
    {
        if (!IsAllowedHost(context.Request.Host.Host))
        {
            return RefuseAsync(context, StatusCodes.Status400BadRequest, ForeignHost);
        }

        if (!IsAllowedOrigin(context.Request))
        {
            return RefuseAsync(context, StatusCodes.Status403Forbidden, ForeignOrigin);
        }

        return next(context);
    }

    private static bool EqualsIgnoringCase(string one, string other) => one.Equals(other, StringComparison.OrdinalIgnoreCase);

    private Task RefuseAsync(HttpContext context, int status, string detail)
    {
        instruments.RecordRefusal(RequestChannel.Http, RefusalReason.Denied);
        return Results.Problem(detail, statusCode: status).ExecuteAsync(context);
    }

    private bool IsAllowedHost(string host)
    {
        if (EqualsIgnoringCase(host, "localhost") || options.AllowedHosts.Contains(host, StringComparer.OrdinalIgnoreCase))
        {
            return true;
        }

        // An IP address cannot be rebound. Any is allowed, since behind NAT the machine does not know its own.
        if (IPAddress.TryParse(host, out var address))
        {
            return ListensBeyondLoopback || IPAddress.IsLoopback(address);
        }

        if (ListensBeyondLoopback && EqualsIgnoringCase(host, Dns.GetHostName()))
        {
            return true;
        }

        return IsNamedInCertificate(host);
    }

    private bool IsNamedInCertificate(string host)
    {
        // MatchesHostname throws on a malformed name.
        var isDnsName = Uri.CheckHostName(host) == UriHostNameType.Dns;
        return isDnsName && options.Tls is { } tls && tls.Certificate.MatchesHostname(host);
    }

    private bool IsAllowedOrigin(HttpRequest request)
    {
        // Programs other than browsers send no Origin.
        if (request.Headers.Origin.Count == 0)
        {
            return true;
        }

        var origin = request.Headers.Origin.ToString();
        if (options.AllowedOrigins.Contains(origin, StringComparer.OrdinalIgnoreCase))
        {
            return true;
        }

        // The service's own pages. The scheme is ignored: a proxy may have ended the TLS, and MQTT libraries write any.
        return origin.Split("://") is [_, var authority] && EqualsIgnoringCase(authority, request.Host.Value ?? "");
    }
}
