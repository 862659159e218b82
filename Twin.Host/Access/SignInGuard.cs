using System.Net;
using Microsoft.AspNetCore.Authorization;
using Twin.Host.Observability;

namespace Twin.Host.Access;

/// <summary>
/// Middleware that follows authentication. It tells a client why its certificate was refused, and aborts a request that is still
/// open when its sign-in lapses, such as the dashboard's WebSocket or a long download.
/// </summary>
internal sealed partial class SignInGuard(
    RequestDelegate next, Authenticator authenticator, Instruments instruments, ILogger<SignInGuard> log)
{
    public async Task InvokeAsync(HttpContext context)
    {
        var isOpenToAll = context.GetEndpoint()?.Metadata.GetMetadata<IAllowAnonymous>() is not null;
        if (isOpenToAll)
        {
            await next(context);
            return;
        }

        var signIn = context.Features.Get<SignIn>();
        if (signIn is null && context.Features.Get<ShownCertificate>() is { } refused)
        {
            await RefuseAsync(context, authenticator.WhyIsRefused(refused));
            return;
        }

        using var watch = signIn is null ? null : authenticator.Watch(signIn, context.Abort);
        await next(context);
    }

    private Task RefuseAsync(HttpContext context, string reason)
    {
        instruments.RecordRefusal(RequestChannel.Http, RefusalReason.Denied);
        LogRefused(context.Connection.RemoteIpAddress, reason);

        // A 401 must name a scheme. Basic would make a browser ask for a password, which cannot help.
        context.Response.Headers.WWWAuthenticate = "ClientCertificate";
        return Results.Problem(reason, statusCode: StatusCodes.Status401Unauthorized).ExecuteAsync(context);
    }

    [LoggerMessage(LogLevel.Warning, "Refused an HTTP client at {Address}: {Reason}")]
    private partial void LogRefused(IPAddress? address, string reason);
}
