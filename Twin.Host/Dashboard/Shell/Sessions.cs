using System.Security.Claims;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authentication.Cookies;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Mvc;
using Twin.Host.Access;
using Twin.Host.Observability;

namespace Twin.Host.Dashboard.Shell;

/// <summary>Signing in and out, with a cookie.</summary>
internal static class Sessions
{
    /// <summary>As <see cref="Policies.View"/>, but a stranger is sent to the sign-in page.</summary>
    public const string Policy = "dashboard";

    private const string Cookie = CookieAuthenticationDefaults.AuthenticationScheme;

    public static void AddSessions(this IServiceCollection services)
    {
        services.AddAuthentication().AddCookie().AddPolicyScheme(Policy, displayName: null, scheme =>
        {
            scheme.ForwardDefault = BasicAuthentication.Scheme;
            scheme.ForwardChallenge = Cookie;
        });
        services.AddOptions<CookieAuthenticationOptions>(Cookie).Configure<Listeners>((options, listeners) =>
        {
            // Browsers share a host's cookies among its ports.
            options.Cookie.Name = $"twin-session-{listeners.HttpUrl.Port}";
            options.ExpireTimeSpan = TimeSpan.FromHours(12);
            options.Events.OnRedirectToLogin = challenge =>
            {
                // Relative, so that it holds behind a proxy.
                var request = challenge.Request;
                challenge.Response.Redirect($"/sign-in?then={Uri.EscapeDataString(request.Path + request.QueryString)}");
                return Task.CompletedTask;
            };
        });
        services.AddAuthorizationBuilder()
            .AddPolicy(Policy,
                policy => policy.AddAuthenticationSchemes(Policy).RequireRole(Role.Viewer.Wire(), Role.Operator.Wire()));
    }

    public static void MapSessions(this IEndpointRouteBuilder routes)
    {
        routes.MapGet("/session", () => Results.NoContent()).RequireAuthorization(Policy);
        routes.MapPost("/session", SignInAsync).AllowAnonymous().DisableAntiforgery();
        routes.MapPost("/sign-out", async context =>
        {
            await context.SignOutAsync(Cookie);
            context.Response.Redirect("/sign-in");
        }).AllowAnonymous();
    }

    private static async Task<IResult> SignInAsync(
        [FromForm] string? name, [FromForm] string? password, [FromForm] string? then, HttpContext context,
        [FromServices] Users users, [FromServices] Instruments instruments)
    {
        var target = RedirectHttpResult.IsLocalUrl(then) && then.All(letter => letter is > ' ' and <= '~') ? then : "/";
        if (await users.SignInAsync(name?.Trim(), password, context.RequestAborted) is not { Role: not Role.Device } user)
        {
            instruments.Refused(RequestChannel.Dashboard, RefusalReason.Denied);
            return Results.LocalRedirect($"/sign-in?refused=1&then={Uri.EscapeDataString(target)}");
        }

        var identity = new ClaimsIdentity(
            [new Claim(ClaimTypes.Name, user.Name), new Claim(ClaimTypes.Role, user.Role.Wire())], Cookie);
        await context.SignInAsync(Cookie, new ClaimsPrincipal(identity));
        return Results.LocalRedirect(target);
    }
}
