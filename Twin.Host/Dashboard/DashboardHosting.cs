using System.Xml.Linq;
using Microsoft.AspNetCore.DataProtection.KeyManagement;
using Microsoft.AspNetCore.DataProtection.Repositories;
using Microsoft.AspNetCore.DataProtection.XmlEncryption;
using MudBlazor;
using MudBlazor.Services;
using Twin.Host.Dashboard.Boards;
using Twin.Host.Dashboard.Shell;
using Twin.Host.Dashboard.Unit;

namespace Twin.Host.Dashboard;

internal static class DashboardHosting
{
    public static void AddDashboard(this WebApplicationBuilder builder, DashboardOptions options)
    {
        var services = builder.Services;
        services.AddSingleton(options);

        // A page that has been closed goes on looking for news until its circuit is dropped.
        services.AddRazorComponents()
            .AddInteractiveServerComponents(circuits => circuits.DisconnectedCircuitRetentionPeriod = TimeSpan.FromSeconds(30));
        services.AddMudServices(mud => mud.SnackbarConfiguration.PositionClass = Defaults.Classes.Position.BottomCenter);
        services.AddSessions();
        services.Configure<KeyManagementOptions>(keys =>
        {
            keys.XmlRepository = new KeysInMemory();
            keys.XmlEncryptor = new NullXmlEncryptor();
        });

        // It reports as an error each browser that still holds a token from before a restart.
        builder.Logging.AddFilter("Microsoft.AspNetCore.Antiforgery", LogLevel.None);

        services.AddScoped<Visitor>().AddSingleton<Replays>().AddSingleton<BoardStudies>();
    }

    public static void MapDashboard(this WebApplication app)
    {
        var routes = app.MapGroup("").ExcludeFromDescription();
        routes.MapAssets();
        routes.MapSessions();

        // The service refuses every request from another origin, which is what an antiforgery token would be for.
        app.MapRazorComponents<App>().AddInteractiveServerRenderMode().DisableAntiforgery().RequireAuthorization(Sessions.Policy);
    }

    /// <summary>
    /// No key that signs a cookie is ever on disk, and a restart, which may have changed the users, ends every session.
    /// </summary>
    private sealed class KeysInMemory : IXmlRepository
    {
        private ImmutableList<XElement> keys = [];

        public IReadOnlyCollection<XElement> GetAllElements() => keys;

        public void StoreElement(XElement element, string friendlyName) =>
            ImmutableInterlocked.Update(ref keys, all => all.Add(element));
    }
}
