using Microsoft.AspNetCore.DataProtection.KeyManagement;
using Microsoft.AspNetCore.DataProtection.XmlEncryption;
using MudBlazor;
using MudBlazor.Services;
using Twin.Host.Dashboard.Boards;
using Twin.Host.Dashboard.Shell;
using Twin.Host.Dashboard.Unit;

namespace Twin.Host.Dashboard;

/// <summary>Registers the dashboard, a Blazor Server app, and maps its pages, assets and sign-in routes.</summary>
internal static class DashboardHosting
{
    /// <summary>Kept short, because a closed page goes on polling until its circuit is dropped.</summary>
    private static readonly TimeSpan DisconnectedCircuitRetention = TimeSpan.FromSeconds(30);

    public static void AddDashboard(this WebApplicationBuilder builder, DashboardOptions options)
    {
        var services = builder.Services;
        services.AddSingleton(options);
        services.AddRazorComponents()
            .AddInteractiveServerComponents(circuit => circuit.DisconnectedCircuitRetentionPeriod = DisconnectedCircuitRetention);
        services.AddMudServices(mud => mud.SnackbarConfiguration.PositionClass = Defaults.Classes.Position.BottomCenter);
        services.AddCookieSignIn();
        services.Configure<KeyManagementOptions>(keys =>
        {
            keys.XmlRepository = new InMemoryKeyRepository();
            keys.XmlEncryptor = new NullXmlEncryptor();
        });

        // Antiforgery logs an error for each browser that still holds a token from before a restart.
        builder.Logging.AddFilter("Microsoft.AspNetCore.Antiforgery", LogLevel.None);

        services.AddScoped<DashboardUser>();
        services.AddSingleton<WaveformReplayer>();
        services.AddSingleton<DesignReportCache>();
        services.AddSingleton<FmeaReportCache>();
    }

    public static void MapDashboard(this WebApplication app)
    {
        var routes = app.MapGroup("").ExcludeFromDescription();
        routes.MapEmbeddedAssets();
        routes.MapCookieSignIn();

        // No antiforgery token is needed, because the service refuses every request from another origin.
        app.MapRazorComponents<App>()
            .AddInteractiveServerRenderMode()
            .DisableAntiforgery()
            .RequireAuthorization(CookieSignIn.Policy);
    }
}
