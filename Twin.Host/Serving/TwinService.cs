using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Twin.Host.Access;
using Twin.Host.Http;
using Twin.Host.Mqtt;
using Twin.Host.Telemetry;
using Twin.Host.Views;

namespace Twin.Host.Serving;

/// <summary>Puts the service together. Parts start in the order in which they are added, and stop in the opposite one.</summary>
internal static class TwinService
{
    private const int MaxRequestBytes = 1024 * 1024;

    /// <param name="adjust">The last word on the services, for a test to put in its own clock or store.</param>
    public static WebApplication Build(ServeSettings settings, Listeners listeners, Action<WebApplicationBuilder>? adjust = null)
    {
        var builder = Builder(settings, listeners);

        builder.AddTelemetry(settings);
        builder.AddAccess(settings);
        builder.AddBus(settings);

        // The fleet and its store

        builder.AddFleetView(settings);
        builder.AddHttpApi();

        // The demo's stand-in

        // The dashboard

        adjust?.Invoke(builder);
        var app = builder.Build();
        app.UseProblems();
        app.UseAccess();

        app.MapHttpApi();
        app.MapMetrics();

        // Routes of the dashboard

        return app;
    }

    private static WebApplicationBuilder Builder(ServeSettings settings, Listeners listeners)
    {
        // Empty, so that no appsettings.json or ASPNETCORE_URLS that happens to be about can open another port.
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions
        {
            ApplicationName = typeof(TwinService).Assembly.GetName().Name,
            ContentRootPath = AppContext.BaseDirectory,
        });
        builder.Configuration.AddInMemoryCollection(new ConfigurationBuilder().AddEnvironmentVariables().Build().AsEnumerable()
            .Where(variable => variable.Key.StartsWith("OTEL_", StringComparison.Ordinal)));
        builder.Services.AddSingleton(settings).AddSingleton(listeners).AddSingleton(TimeProvider.System).AddRouting();
        builder.Services.Configure<SocketTransportOptions>(options => options.CreateBoundListenSocket = _ => listeners.Http);
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxRequestBodySize = MaxRequestBytes;
            kestrel.Listen(settings.Http, endpoint =>
            {
                if (settings.Tls is { } tls)
                {
                    endpoint.UseHttps(new Microsoft.AspNetCore.Server.Kestrel.Https.HttpsConnectionAdapterOptions
                    {
                        ServerCertificate = tls.Certificate,
                        ServerCertificateChain = tls.Chain,
                    });
                }
            });
        });
        return builder;
    }
}
