using Akka.Actor;
using Akka.Actor.Setup;
using Akka.Configuration;
using Microsoft.Extensions.Logging;
using Twin.Actors.Chips;
using Twin.Actors.Fleets.Clustering;
using Twin.Actors.Fleets.Journal;
using Twin.Actors.Fleets.Partitions;
using Twin.Actors.Mirrors;
using Twin.Actors.Units;

namespace Twin.Actors.Fleets;

/// <param name="Units">Those of the fleet file.</param>
/// <param name="MaxUnits">A node that runs this many adds no more.</param>
/// <param name="ReadBoard">Reads a board's source back, for a definition that comes from another node.</param>
internal sealed record FleetSetup(
    ImmutableArray<UnitDefinition> Units, int MaxUnits, TimeSpan Heartbeat, ClusterOptions? Cluster,
    Func<string, BoardModel> ReadBoard);

/// <summary>A fleet with the actor system that it runs on.</summary>
internal sealed class FleetSystem : IDisposable
{
    private static readonly TimeSpan StopWithin = TimeSpan.FromSeconds(20);

    private static readonly Config Settings = ConfigurationFactory.ParseString($$"""
        akka {
          actor.default-dispatcher.executor = "{{typeof(FairExecutor).AssemblyQualifiedName}}"
          loggers = ["{{typeof(ActorLog).AssemblyQualifiedName}}"]
          logger-startup-timeout = 60s
          loglevel = INFO
          stdout-loglevel = OFF
          stdout-logger-class = "{{typeof(ActorLog.Silence).AssemblyQualifiedName}}"
          log-dead-letters = off
          scheduler.tick-duration = 100ms
          coordinated-shutdown.run-by-clr-shutdown-hook = off
        }

        # Units have threads of their own, so that however many are behind, no socket or timer waits its turn among them.
        # The two to spare are for long replays, which would otherwise hold up the live units.
        twin.units {
          executor = fork-join-executor
          dedicated-thread-pool { thread-count = {{Environment.ProcessorCount + 2}}, threadtype = background }
        }
        """);

    private readonly Fleet fleet;

    public FleetSystem(FleetSetup setup, IJournal journal, IFleetPublisher outlet, TimeProvider time, ILoggerFactory logs)
    {
        var config = Settings.WithFallback(Engine.Config);
        var logging = ActorSystemSetup.Create(new ActorLog.Destination(logs.CreateLogger("Twin.Fleet")));
        Actors = setup.Cluster is { } cluster
            ? ClusterSystem.Create(cluster, config, logging, setup.ReadBoard)
            : ActorSystem.Create("twin", logging.And(BootstrapSetup.Create().WithConfig(config)));
        var diagnostician = Actors.ActorOf(DiagnosisActor.Props, "diagnostician");
        var node = new FleetNode(setup, journal, outlet, new MonotonicClock(time), diagnostician);
        fleet = new Fleet(
            node, () => setup.Cluster is null ? new LocalPlacement(Actors, node) : new ClusterPlacement(Actors, node));
    }

    public ActorSystem Actors { get; }

    public IFleet Fleet => fleet;

    public void Start() => fleet.Start();

    /// <exception cref="IOException">The cluster had removed this node.</exception>
    public async Task StopAsync(CancellationToken cancellation)
    {
        try
        {
            await fleet.StopAsync().WaitAsync(StopWithin, cancellation);
        }
        catch (Exception problem) when (problem is TimeoutException or OperationCanceledException)
        {
            // Nothing that was acknowledged depends on a clean stop.
        }
    }

    public void Dispose()
    {
        fleet.Dispose();
        Actors.Terminate().Wait(StopWithin);
    }
}
