using System.Security.Claims;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authentication.Cookies;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Mvc;
using Twin.Host.Access;
using Twin.Host.Observability;

namespace Twin.Host.Dashboard.Shell;

/// <summary>Signs the dashboard's users in and out, with a session cookie.</summary>
internal static class CookieSignIn
{
    /// <summary>
    /// Names both the pages' authorization policy and its scheme. It admits the same users as <see cref="Policies.View"/>, but
    /// sends anyone else to the sign-in page.
    /// </summary>
    public const string Policy = "dashboard";

    private const string CookieScheme = CookieAuthenticationDefaults.AuthenticationScheme;

    /// <summary>The cookie's claim that holds <see cref="Account.Version"/>.</summary>
    private const string VersionClaim = "version";

    private static readonly TimeSpan SessionLifetime = TimeSpan.FromHours(12);

    public static void AddCookieSignIn(this IServiceCollection services)
    {
        services.AddAuthentication().AddCookie().AddPolicyScheme(Policy, displayName: null, scheme =>
        {
            scheme.ForwardDefault = BasicAuthentication.Scheme;
            scheme.ForwardChallenge = CookieScheme;
        });
        services.AddOptions<CookieAuthenticationOptions>(CookieScheme).Configure<ListeningSockets>(ConfigureCookie);
        services.AddAuthorizationBuilder().AddPolicy(Policy, policy =>
        {
            policy.AddAuthenticationSchemes(Policy);
            policy.RequireRole(Role.Viewer.Wire(), Role.Operator.Wire());
        });
    }

    public static void MapCookieSignIn(this IEndpointRouteBuilder routes)
    {
        // A page that has lost its connection asks here whether it is still signed in.
        routes.MapGet("/session", () => Results.NoContent()).RequireAuthorization(Policy);
        routes.MapPost("/session", SignInAsync).AllowAnonymous().DisableAntiforgery();
        routes.MapPost("/sign-out", SignOutAsync).AllowAnonymous();
    }

    private static void ConfigureCookie(CookieAuthenticationOptions options, ListeningSockets listeners)
    {
        // Browsers share a host's cookies among its ports, so two services on one host need different names.
        options.Cookie.Name = $"twin-session-{listeners.HttpUrl.Port}";
        options.ExpireTimeSpan = SessionLifetime;
        options.Events.OnRedirectToLogin = RedirectToSignInPage;
        options.Events.OnValidatePrincipal = CheckAccountAsync;
    }

    /// <summary>A cookie is void once its user has been removed or changed.</summary>
    private static Task CheckAccountAsync(CookieValidatePrincipalContext cookie)
    {
        var users = cookie.HttpContext.RequestServices.GetRequiredService<UserDirectory>();
        var account = users.Find(cookie.Principal?.Identity?.Name);
        if (account is not null && cookie.Principal?.FindFirstValue(VersionClaim) == account.Version.ToString())
        {
            cookie.HttpContext.Features.Set(new SignIn(account));
        }
        else
        {
            cookie.RejectPrincipal();
        }

        return Task.CompletedTask;
    }

    private static Task RedirectToSignInPage(RedirectContext<CookieAuthenticationOptions> challenge)
    {
        // The URL is relative, so that it works behind a proxy.
        var requestedUrl = challenge.Request.Path + challenge.Request.QueryString;
        challenge.Response.Redirect($"/sign-in?then={Uri.EscapeDataString(requestedUrl)}");
        return Task.CompletedTask;
    }

    /// <param name="then">The page to go to after signing in.</param>
    private static async Task<IResult> SignInAsync(
        [FromForm] string? name,
        [FromForm] string? password,
        [FromForm] string? then,
        HttpContext context,
        [FromServices] UserDirectory users,
        [FromServices] Instruments instruments)
    {
        var returnUrl = SafeReturnUrl(then);
        var account = await users.SignInAsync(name?.Trim(), password, context.RequestAborted);
        if (account is null || account.User.Role == Role.Device)
        {
            instruments.RecordRefusal(RequestChannel.Dashboard, RefusalReason.Denied);
            return Results.LocalRedirect($"/sign-in?refused=1&then={Uri.EscapeDataString(returnUrl)}");
        }

        Claim[] claims =
        [
            new Claim(ClaimTypes.Name, account.User.Name),
            new Claim(ClaimTypes.Role, account.User.Role.Wire()),
            new Claim(VersionClaim, account.Version.ToString()),
        ];
        var identity = new ClaimsIdentity(claims, CookieScheme);
        await context.SignInAsync(CookieScheme, new ClaimsPrincipal(identity));
        return Results.LocalRedirect(returnUrl);
    }

    private static async Task SignOutAsync(HttpContext context)
    {
        await context.SignOutAsync(CookieScheme);
        context.Response.Redirect("/sign-in");
    }

    /// <summary>The requested URL if it is on this site and fit for a Location header, or else the fleet page.</summary>
    private static string SafeReturnUrl(string? requestedUrl)
    {
        if (RedirectHttpResult.IsLocalUrl(requestedUrl) && requestedUrl.All(IsVisibleAscii))
        {
            return requestedUrl;
        }

        return "/";
    }

    private static bool IsVisibleAscii(char character) => character is > ' ' and <= '~';
}
