using Akka.Actor;
using Akka.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Twin.Actors.Chips;
using Twin.Actors.Fleets.Clustering;
using Twin.Actors.Fleets.Journal;
using Twin.Actors.Fleets.Partitions;
using Twin.Actors.Mirrors;
using Twin.Actors.Units;

namespace Twin.Actors.Fleets;

/// <summary>Registers the fleet and its actor system with the host, through Akka.Hosting.</summary>
internal static class FleetHosting
{
    /// <summary>Part of a node's address, so it must be the same on every node of a cluster.</summary>
    public const string ActorSystemName = "twin";

    /// <summary>
    /// Adds <see cref="IFleet"/>, and an <see cref="UnitEngine"/> on the same actor system. They need an <see cref="IJournal"/>,
    /// its <see cref="SetAsideRows"/>, an <see cref="IFleetPublisher"/> and a <see cref="TimeProvider"/>.
    /// </summary>
    /// <param name="readBoard">Parses a board's source, for a definition that comes from another node.</param>
    public static IServiceCollection AddFleet(
        this IServiceCollection services, FleetOptions options, Func<string, BoardModel> readBoard)
    {
        services.AddSingleton(options);
        services.AddSingleton<ErrorReporter>();
        services.AddSingleton<MonotonicClock>();
        services.AddSingleton<FleetNode>();
        services.AddSingleton<Fleet>();
        services.AddSingleton<UnitEngine>();
        services.AddSingleton<IFleet>(provider =>
        {
            // The actor system is created with the fleet. If Akka.Hosting were left to create it as the host starts, it would
            // print a stack trace for a cluster port that is in use.
            provider.GetRequiredService<ActorSystem>();
            return provider.GetRequiredService<Fleet>();
        });

        if (options.Cluster is null)
        {
            services.AddSingleton<IPeers, NoPeers>();
        }
        else
        {
            services.AddSingleton<ClusterPeers>();
            services.AddSingleton<IPeers>(provider => provider.GetRequiredService<ClusterPeers>());
            services.AddSingleton<RivalWatch>();
            services.AddHostedService<StepDownService>();
        }

        return services.AddAkka<FleetHostedService>(ActorSystemName, (akka, provider) =>
        {
            // Resolving these opens the journal before the actor system exists, so the container closes it after the actors have
            // stopped.
            var node = provider.GetRequiredService<FleetNode>();
            var fleet = provider.GetRequiredService<Fleet>();

            akka.WithActorLog(node.Errors).WithDispatchers().WithDiagnosisActor();

            // The host decides when to stop, so the end of the process must not start a shutdown of its own.
            akka.AddHocon("akka.coordinated-shutdown.run-by-clr-shutdown-hook = off", HoconAddMode.Prepend);

            if (options.Cluster is { } cluster)
            {
                var logs = provider.GetRequiredService<ILoggerFactory>();
                var peers = provider.GetRequiredService<ClusterPeers>();
                akka.WithClusterNode(cluster, readBoard, logs)
                    .WithActors((system, _) => peers.Start(system, node))
                    .WithShardedPartitions(node, fleet.Start);
            }
            else
            {
                akka.WithLocalPartitions(node, fleet.Start);
            }
        });
    }

    private static AkkaConfigurationBuilder WithDispatchers(this AkkaConfigurationBuilder akka)
    {
        var hocon = $$"""
            akka.actor.default-dispatcher.executor = "{{typeof(FairExecutor).AssemblyQualifiedName}}"
            akka.scheduler.tick-duration = 100ms
            twin.units.executor = "{{typeof(UnitExecutor).AssemblyQualifiedName}}"
            """;
        return akka.AddHocon(hocon, HoconAddMode.Prepend).AddHocon(UnitEngine.Config, HoconAddMode.Append);
    }

    private static AkkaConfigurationBuilder WithDiagnosisActor(this AkkaConfigurationBuilder akka) =>
        akka.WithActors((system, registry) =>
        {
            var actor = system.ActorOf(DiagnosisActor.Props, "diagnostician");
            registry.Register<DiagnosisActor>(actor);
        });
}
