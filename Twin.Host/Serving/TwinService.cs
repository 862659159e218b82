using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Twin.Actors.Fleets;
using Twin.Host.Access;
using Twin.Host.Alarms;
using Twin.Host.Commands;
using Twin.Host.Dashboard;
using Twin.Host.Demo;
using Twin.Host.Formats.Boards;
using Twin.Host.Formats.Fleets;
using Twin.Host.Http;
using Twin.Host.Mqtt;
using Twin.Host.Mqtt.Endpoints;
using Twin.Host.Observability;
using Twin.Host.ReadModel;
using Twin.Host.Storage;

namespace Twin.Host.Serving;

/// <summary>Puts the service together. Parts start in the order in which they are added, and stop in the opposite one.</summary>
internal static class TwinService
{
    private const int MaxRequestBytes = 1024 * 1024;

    /// <param name="adjust">The last word on the services, for a test to put in its own clock or store.</param>
    public static WebApplication Build(ServeSettings settings, Listeners listeners, Action<WebApplicationBuilder>? adjust = null)
    {
        var builder = Builder(settings, listeners);

        builder.AddObservability(settings.Mqtt.Node);
        builder.AddAccess(settings.Access);
        builder.AddBus(settings.Mqtt, settings.Fleet.Units.Length);
        builder.Services.AddFleet(settings.Fleet with { MaxUnits = FleetFile.MaxUnits }, BoardFile.FromSource);
        builder.Services.AddStorage(settings.Storage with { IsShared = settings.Fleet.Cluster is not null });
        builder.Services.AddReadModel();
        builder.Services.AddCommands();
        builder.Services.AddMqttEndpoints(settings.Mqtt);
        builder.AddHttpApi();
        if (settings.Demo)
        {
            builder.Services.AddDemo(settings.Fleet.Units);
        }

        builder.Services.AddAlarms();
        builder.AddDashboard(new DashboardOptions(settings.Fleet.Units));

        adjust?.Invoke(builder);
        var app = builder.Build();
        app.UseProblems();
        app.UseAccess();

        app.MapMqtt();
        app.MapHttpApi();
        app.MapMetrics();
        app.MapDashboard();

        return app;
    }

    /// <summary>Completes once every unit is running, and a client that came now would find its state and be heard.</summary>
    public static async Task ReadyAsync(this WebApplication app, CancellationToken cancellation)
    {
        var (fleet, view) = (app.Services.GetRequiredService<IFleet>(), app.Services.GetRequiredService<FleetView>());
        await app.Services.GetRequiredService<Bus>().Ready.WaitAsync(cancellation);
        await fleet.Ready.WaitAsync(cancellation);
        await app.Services.GetRequiredService<MqttFleetPublisher>().FlushAsync().WaitAsync(cancellation);

        // From an outside broker the states have still to come back, and one that drops some must not hold the service up.
        for (var glances = 0; view.Count < fleet.Status.Units && glances < 100; glances++)
        {
            await Task.Delay(TimeSpan.FromMilliseconds(50), cancellation);
        }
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
        builder.Services.AddSingleton(listeners).AddSingleton(TimeProvider.System).AddRouting();
        builder.Services.AddSingleton<IHostLifetime, CallersLifetime>();
        builder.Services.Configure<SocketTransportOptions>(options => options.CreateBoundListenSocket = _ => listeners.Http);
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxRequestBodySize = MaxRequestBytes;
            kestrel.Listen(settings.Http.Address, endpoint =>
            {
                if (settings.Access.Tls is { } tls)
                {
                    endpoint.UseHttps(new HttpsConnectionAdapterOptions
                    {
                        ServerCertificate = tls.Certificate,
                        ServerCertificateChain = tls.Chain,
                    });
                }
            });
        });
        return builder;
    }

    /// <summary>Leaves the process's signals to whoever runs the service.</summary>
    private sealed class CallersLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
