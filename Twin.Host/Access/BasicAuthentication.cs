using System.Net.Http.Headers;
using System.Security.Claims;
using System.Text;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authentication.Cookies;

namespace Twin.Host.Access;

/// <summary>
/// HTTP Basic authentication (RFC 7617) or a client's certificate. A request with neither may be signed in by the dashboard's
/// cookie instead. Each way leaves its <see cref="SignIn"/> among the request's features.
/// </summary>
internal sealed class BasicAuthentication(
    Authenticator authenticator, IHttpContextAccessor accessor, IAuthenticationSchemeProvider schemes)
    : IAuthenticationHandler
{
    public const string Scheme = "Basic";

    /// <summary>The longest <c>name:password</c> that is read.</summary>
    private const int MaxCredentialBytes = 1024;

    private HttpContext Context =>
        accessor.HttpContext ?? throw new InvalidOperationException("There is no request to authenticate.");

    public Task InitializeAsync(AuthenticationScheme scheme, HttpContext context) => Task.CompletedTask;

    public async Task<AuthenticateResult> AuthenticateAsync()
    {
        // A service with no users signs in even a request with no credentials.
        var credentials = ReadCredentials(Context.Request.Headers.Authorization);
        var certificate = Context.Features.Get<ShownCertificate>();
        var signIn = await authenticator.SignInAsync(
            certificate, credentials?.Name, credentials?.Password, Context.RequestAborted);
        if (signIn is not null)
        {
            Context.Features.Set(signIn);
            return AuthenticateResult.Success(CreateTicket(signIn.User));
        }

        // A wrong password or certificate is wrong, whatever cookie comes with it.
        if (credentials is not null || certificate is not null)
        {
            return AuthenticateResult.NoResult();
        }

        var cookieScheme = await schemes.GetSchemeAsync(CookieAuthenticationDefaults.AuthenticationScheme);
        return cookieScheme is null ? AuthenticateResult.NoResult() : await Context.AuthenticateAsync(cookieScheme.Name);
    }

    public Task ChallengeAsync(AuthenticationProperties? properties)
    {
        Context.Response.Headers.WWWAuthenticate = "Basic realm=\"Backlight Twin\", charset=\"UTF-8\"";
        return WriteProblemAsync(StatusCodes.Status401Unauthorized, "Give a user's name and password.");
    }

    public Task ForbidAsync(AuthenticationProperties? properties)
    {
        var role = Context.User.FindFirstValue(ClaimTypes.Role);
        return WriteProblemAsync(StatusCodes.Status403Forbidden, $"A {role} may not do this.");
    }

    private static AuthenticationTicket CreateTicket(User user)
    {
        Claim[] claims = [new(ClaimTypes.Name, user.Name), new(ClaimTypes.Role, user.Role.Wire())];
        var principal = new ClaimsPrincipal(new ClaimsIdentity(claims, Scheme));
        return new AuthenticationTicket(principal, Scheme);
    }

    /// <summary>Reads <c>Basic base64(name:password)</c>; null when the header is absent or is anything else.</summary>
    private static (string Name, string Password)? ReadCredentials(string? header)
    {
        if (!AuthenticationHeaderValue.TryParse(header, out var authorization)
            || !authorization.Scheme.Equals(Scheme, StringComparison.OrdinalIgnoreCase))
        {
            return null;
        }

        Span<byte> decoded = stackalloc byte[MaxCredentialBytes];
        if (!Convert.TryFromBase64String(authorization.Parameter ?? "", decoded, out var length))
        {
            return null;
        }

        // A password may hold a colon, and a name may not.
        var parts = Encoding.UTF8.GetString(decoded[..length]).Split(':', 2);
        return parts is [var name, var password] ? (name, password) : null;
    }

    private Task WriteProblemAsync(int status, string detail) =>
        Results.Problem(detail, statusCode: status).ExecuteAsync(Context);
}
