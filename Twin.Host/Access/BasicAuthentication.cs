using System.Net.Http.Headers;
using System.Security.Claims;
using System.Text;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authentication.Cookies;

namespace Twin.Host.Access;

/// <summary>
/// HTTP Basic authentication (RFC 7617) against the service's <see cref="Users"/>, or else the dashboard's cookie.
/// </summary>
internal sealed class BasicAuthentication(Users users, IHttpContextAccessor request, IAuthenticationSchemeProvider schemes)
    : IAuthenticationHandler
{
    public const string Scheme = "Basic";

    private HttpContext Context =>
        request.HttpContext ?? throw new InvalidOperationException("There is no request to authenticate.");

    public Task InitializeAsync(AuthenticationScheme scheme, HttpContext context) => Task.CompletedTask;

    public async Task<AuthenticateResult> AuthenticateAsync()
    {
        var (name, password) = Credentials(Context.Request.Headers.Authorization);
        if (await users.SignInAsync(name, password, Context.RequestAborted) is not { } user)
        {
            return name is null && await schemes.GetSchemeAsync(CookieAuthenticationDefaults.AuthenticationScheme) is { } cookie
                ? await Context.AuthenticateAsync(cookie.Name)
                : AuthenticateResult.NoResult();
        }

        var identity =
            new ClaimsIdentity([new Claim(ClaimTypes.Name, user.Name), new Claim(ClaimTypes.Role, user.Role.Wire())], Scheme);
        return AuthenticateResult.Success(new AuthenticationTicket(new ClaimsPrincipal(identity), Scheme));
    }

    public Task ChallengeAsync(AuthenticationProperties? properties)
    {
        Context.Response.Headers.WWWAuthenticate = "Basic realm=\"Backlight Twin\", charset=\"UTF-8\"";
        return Results.Problem("Give a user's name and password.", statusCode: StatusCodes.Status401Unauthorized)
            .ExecuteAsync(Context);
    }

    public Task ForbidAsync(AuthenticationProperties? properties) => Results
        .Problem($"A {Context.User.FindFirstValue(ClaimTypes.Role)} may not do this.", statusCode: StatusCodes.Status403Forbidden)
        .ExecuteAsync(Context);

    private static (string? Name, string? Password) Credentials(string? header)
    {
        Span<byte> bytes = stackalloc byte[1024];
        return AuthenticationHeaderValue.TryParse(header, out var value)
            && value.Scheme.Equals(Scheme, StringComparison.OrdinalIgnoreCase)
            && Convert.TryFromBase64String(value.Parameter ?? "", bytes, out var length)
            && Encoding.UTF8.GetString(bytes[..length]).Split(':', 2) is [var name, var password]
            ? (name, password)
            : (null, null);
    }
}
