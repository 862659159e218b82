using Microsoft.AspNetCore.Authorization;

namespace Twin.Host.Access;

internal static class AccessHosting
{
    public static void AddAccess(this WebApplicationBuilder builder, AccessOptions access)
    {
        builder.Services.AddSingleton(access);
        builder.Services.AddSingleton(access.Users);
        builder.Services.AddSingleton(
            services => new CommandLimiter(access.CommandRate, services.GetRequiredService<TimeProvider>()));
        builder.Services.AddCors(cors =>
            cors.AddDefaultPolicy(policy => policy.WithOrigins([.. access.AllowedOrigins]).AllowAnyHeader().AllowAnyMethod()));
        builder.Services.AddHttpContextAccessor();
        builder.Services.AddAuthenticationCore(options =>
        {
            options.AddScheme<BasicAuthentication>(BasicAuthentication.Scheme, displayName: null);
            options.DefaultScheme = BasicAuthentication.Scheme;
        });

        var view = Needs(Role.Viewer, Role.Operator);
        builder.Services.AddAuthorizationBuilder()
            .AddPolicy(Policies.View, view)
            .AddPolicy(Policies.Operate, Needs(Role.Operator))
            .SetDefaultPolicy(view)
            .SetFallbackPolicy(view);
    }

    public static void UseAccess(this WebApplication app)
    {
        app.UseMiddleware<SiteGuard>();
        app.UseCors();
        app.UseWebSockets();
        app.UseAuthentication();
        app.UseAuthorization();
    }

    /// <summary>Whom an HTTP request counts against in the <see cref="CommandLimiter"/>.</summary>
    public static string Client(this HttpContext context) =>
        $"http {context.User.Identity?.Name} {context.Connection.RemoteIpAddress}";

    private static AuthorizationPolicy Needs(params Role[] roles) =>
        new AuthorizationPolicyBuilder().RequireRole(roles.Select(role => role.Wire())).Build();
}
