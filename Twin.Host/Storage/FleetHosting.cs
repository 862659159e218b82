using Twin.Actors.Fleets;
using Twin.Actors.Fleets.Journal;
using Twin.Actors.Units;
using Twin.Host.Formats.Boards;
using Twin.Host.Formats.Fleets;

namespace Twin.Host.Storage;

internal static class FleetHosting
{
    private const string LogCategory = "Twin.Store";

    /// <summary>
    /// Adds <see cref="IFleet"/>, and an <see cref="Engine"/> on the fleet's actor system.
    /// </summary>
    public static IServiceCollection AddFleet(this IServiceCollection services, FleetOptions options)
    {
        services
            .AddSingleton(
                provider => Store.Open(options, provider.GetRequiredService<ILoggerFactory>().CreateLogger(LogCategory)))
            .AddSingleton<IJournal, SqlJournal>()
            .AddSingleton(provider => new FleetSystem(
                new FleetSetup(options.Units, FleetFile.MaxUnits, options.Heartbeat, options.Cluster, BoardFile.FromSource),
                provider.GetRequiredService<IJournal>(),
                provider.GetRequiredService<IFleetPublisher>(),
                provider.GetRequiredService<TimeProvider>(),
                provider.GetRequiredService<ILoggerFactory>()))
            .AddSingleton(provider => provider.GetRequiredService<FleetSystem>().Fleet)
            .AddSingleton(provider => new Engine(provider.GetRequiredService<FleetSystem>().Actors))
            .AddHostedService<FleetService>();
        return options.Retention is { } keep
            ? services.AddHostedService(provider =>
                new Retention(provider.GetRequiredService<Store>(), keep, provider.GetRequiredService<TimeProvider>()))
            : services;
    }

    private sealed class FleetService(FleetSystem system, IHostApplicationLifetime lifetime) : IHostedService
    {
        public Task StartAsync(CancellationToken cancellationToken)
        {
            system.Start();
            system.Actors.RegisterOnTermination(lifetime.StopApplication);
            return Task.CompletedTask;
        }

        public Task StopAsync(CancellationToken cancellationToken) => system.StopAsync(cancellationToken);
    }
}
