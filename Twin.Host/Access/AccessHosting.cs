using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;

namespace Twin.Host.Access;

/// <summary>Registers authentication, authorization and the guards against other web sites.</summary>
internal static class AccessHosting
{
    public static void AddAccess(this WebApplicationBuilder builder, AccessOptions access)
    {
        builder.Services.AddSingleton(access);
        builder.Services.AddSingleton(access.Users);
        builder.Services.AddSingleton<Authenticator>();
        builder.Services.AddHostedService<FileReloader>();
        builder.Services.AddSingleton(
            services => new CommandRateLimiter(access.CommandRate, services.GetRequiredService<TimeProvider>()));
        builder.Services.AddCors(cors => cors.AddDefaultPolicy(policy => policy
            .WithOrigins([.. access.AllowedOrigins])
            .AllowAnyHeader()
            .AllowAnyMethod()));

        builder.Services.AddHttpContextAccessor();
        builder.Services.AddAuthenticationCore(options =>
        {
            options.AddScheme<BasicAuthentication>(BasicAuthentication.Scheme, displayName: null);
            options.DefaultScheme = BasicAuthentication.Scheme;
        });

        // A route that names no policy still needs a viewer or an operator.
        var viewPolicy = RequireAnyRole(Role.Viewer, Role.Operator);
        builder.Services.AddAuthorizationBuilder()
            .AddPolicy(Policies.View, viewPolicy)
            .AddPolicy(Policies.Operate, RequireAnyRole(Role.Operator))
            .SetDefaultPolicy(viewPolicy)
            .SetFallbackPolicy(viewPolicy);
    }

    /// <summary>Adds the middleware. <see cref="SiteGuard"/> is first, so that it covers WebSocket requests too.</summary>
    public static void UseAccess(this WebApplication app)
    {
        app.UseMiddleware<SiteGuard>();
        app.UseCors();
        app.UseWebSockets();
        app.UseAuthentication();
        app.UseMiddleware<SignInGuard>();
        app.UseAuthorization();
    }

    /// <summary>Makes an HTTP port speak TLS. A client's certificate becomes a feature of each of its requests.</summary>
    public static void UseTls(this ListenOptions endpoint, ServerTls tls) =>
        endpoint.UseHttps(new TlsHandshakeCallbackOptions
        {
            OnConnection = handshake => ValueTask.FromResult(tls.CreateHandshake(handshake.Connection.Features.Set)),
        });

    /// <summary>The client that an HTTP request counts against in the <see cref="CommandRateLimiter"/>.</summary>
    public static string GetRateLimitKey(this HttpContext context) =>
        $"http {context.User.Identity?.Name} {context.Connection.RemoteIpAddress}";

    private static AuthorizationPolicy RequireAnyRole(params Role[] roles) =>
        new AuthorizationPolicyBuilder().RequireRole(roles.Select(role => role.Wire())).Build();
}
