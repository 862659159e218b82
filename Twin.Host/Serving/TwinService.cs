using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Twin.Actors.Fleets;
using Twin.Actors.Readers.Boards;
using Twin.Actors.Units;
using Twin.Host.Access;
using Twin.Host.Alarms;
using Twin.Host.Commands;
using Twin.Host.Dashboard;
using Twin.Host.Demo;
using Twin.Host.Formats.Fleets;
using Twin.Host.History;
using Twin.Host.Http;
using Twin.Host.Mqtt;
using Twin.Host.Mqtt.Devices;
using Twin.Host.Mqtt.Endpoints;
using Twin.Host.Notifications;
using Twin.Host.Observability;
using Twin.Host.ReadModel;
using Twin.Host.Storage;

namespace Twin.Host.Serving;

/// <summary>
/// Puts the service together. Parts start in the order in which they are added, and stop in the opposite order.
/// </summary>
internal static class TwinService
{
    private const int MaxRequestBytes = 1024 * 1024;

    /// <summary>A smaller fleet is ready so soon that <see cref="FaultWarmUp"/> would hold it up.</summary>
    private const int LeastUnitsToWarmUp = 1000;

    /// <summary>How long readiness waits for the other nodes' states to reach the broker.</summary>
    private static readonly TimeSpan OtherNodesPatience = TimeSpan.FromSeconds(30);

    /// <summary>Builds the service, which opens its store and creates its actor system, but does not start it.</summary>
    /// <param name="adjust">Runs after all else is registered, to add logging or to put in a test's own clock or store.</param>
    public static WebApplication Build(
        ServeSettings settings, ListeningSockets listeners, Action<WebApplicationBuilder>? adjust = null)
    {
        var builder = CreateBuilder(settings, listeners);

        builder.AddObservability(settings.Mqtt.Node);
        builder.AddAccess(settings.Access);
        var discoverable = settings.DeviceGroups.Sum(group => (long)group.DiscoveryLimit);
        builder.AddMessageBus(settings.Mqtt, (int)Math.Min(settings.Fleet.Units.Length + discoverable, FleetFile.MaxUnits));
        builder.Services.AddHistory(settings.History);
        builder.Services.AddFleet(settings.Fleet with { MaxUnits = FleetFile.MaxUnits }, BoardFile.FromSource);
        builder.Services.AddStorage(settings.Storage with { IsShared = settings.Fleet.Cluster is not null });
        builder.Services.AddReadModel();
        builder.Services.AddCommands();
        builder.Services.AddMqttEndpoints(settings.Mqtt);
        builder.Services.AddDevices(settings.DeviceGroups, settings.Fleet.Units);
        builder.AddHttpApi();
        if (settings.IsDemo)
        {
            builder.Services.AddDemo(settings.Fleet.Units);
        }

        builder.Services.AddAlarms<MqttFleetPublisher>(settings.Alarms);
        builder.Services.AddNotifications(settings.Alarms.Receivers);
        builder.AddDashboard(new DashboardOptions(settings.Fleet.Units));

        adjust?.Invoke(builder);
        var app = builder.Build();
        app.UseRoutingWithHead();
        app.UseProblemResponses();
        app.UseAccess();

        app.MapMqttWebSocket();
        app.MapHttpApi();
        app.MapMetrics();
        app.MapDashboard();

        return app;
    }

    /// <summary>Completes once every unit is running, its state is on the broker, and the service hears the broker.</summary>
    public static async Task WaitUntilReadyAsync(this WebApplication app, CancellationToken cancellation)
    {
        var fleet = app.Services.GetRequiredService<IFleet>();
        await app.Services.GetRequiredService<MessageBusBase>().WhenReady.WaitAsync(cancellation);
        if (app.Services.GetRequiredService<FleetOptions>().Units.Length >= LeastUnitsToWarmUp)
        {
            await FaultWarmUp.RunAsync(app.Services.GetRequiredService<UnitEngine>(), fleet.Ready, cancellation);
        }

        await fleet.Ready.WaitAsync(cancellation);
        await app.Services.GetRequiredService<MqttFleetPublisher>().FlushAsync().WaitAsync(cancellation);
        await app.Services.GetRequiredService<EchoProbe>().WhenFirstHeard.WaitAsync(cancellation);
        await app.Services.GetRequiredService<FleetCensus>().WaitUntilWholeAsync(OtherNodesPatience, cancellation);
    }

    private static WebApplicationBuilder CreateBuilder(ServeSettings settings, ListeningSockets listeners)
    {
        // An empty builder, so that no stray appsettings.json or ASPNETCORE_URLS can open another port.
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions
        {
            ApplicationName = typeof(TwinService).Assembly.GetName().Name,
            ContentRootPath = AppContext.BaseDirectory,
        });
        builder.Configuration.AddInMemoryCollection(ReadOpenTelemetryVariables());
        builder.Services.AddSingleton(listeners);
        builder.Services.AddSingleton(TimeProvider.System);
        builder.Services.AddRouting();
        builder.Services.AddSingleton<IHostLifetime, CallerControlledLifetime>();

        // Kestrel is given the socket that is already bound, in place of binding one itself.
        builder.Services.Configure<SocketTransportOptions>(options => options.CreateBoundListenSocket = _ => listeners.Http);
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => ConfigureKestrel(kestrel, settings));
        return builder;
    }

    /// <summary>The <c>OTEL_*</c> variables, which are all that the host's configuration takes from the environment.</summary>
    private static IEnumerable<KeyValuePair<string, string?>> ReadOpenTelemetryVariables()
    {
        var environment = new ConfigurationBuilder().AddEnvironmentVariables().Build();
        return environment.AsEnumerable().Where(variable => variable.Key.StartsWith("OTEL_", StringComparison.Ordinal));
    }

    private static void ConfigureKestrel(KestrelServerOptions kestrel, ServeSettings settings)
    {
        kestrel.AddServerHeader = false;
        kestrel.Limits.MaxRequestBodySize = MaxRequestBytes;
        kestrel.Listen(settings.Http.Address, endpoint =>
        {
            if (settings.Access.Tls is { } tls)
            {
                endpoint.UseTls(tls);
            }
        });
    }

    /// <summary>Replaces the console lifetime, so that Ctrl+C and SIGTERM are left to whoever runs the service.</summary>
    private sealed class CallerControlledLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
