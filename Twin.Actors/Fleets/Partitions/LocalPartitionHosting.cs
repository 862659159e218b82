using Akka;
using Akka.Actor;
using Akka.Hosting;

namespace Twin.Actors.Fleets.Partitions;

/// <summary>Starts and stops the partitions of a fleet that runs on a single node.</summary>
internal static class LocalPartitionHosting
{
    private const string DrainPhase = CoordinatedShutdown.PhaseServiceRequestsDone;

    /// <summary>Starts an actor for every partition, and drains them during the coordinated shutdown.</summary>
    /// <param name="onStarted">Called once the partitions can be sent messages.</param>
    public static AkkaConfigurationBuilder WithLocalPartitions(
        this AkkaConfigurationBuilder akka, FleetNode node, Action<IPlacement> onStarted)
    {
        var drainSeconds = FleetHostedService.StopTimeout.TotalSeconds;
        akka.AddHocon($"akka.coordinated-shutdown.phases.{DrainPhase}.timeout = {drainSeconds}s", HoconAddMode.Prepend);

        return akka.WithActors((system, _) =>
        {
            var partitions = PartitionMessage.AllPartitions
                .Select(number => system.ActorOf(PartitionActor.Props(number, node), $"partition-{number}"))
                .ToImmutableArray();
            CoordinatedShutdown.Get(system).AddTask(DrainPhase, "drain-partitions", () => DrainAsync(partitions));
            onStarted(new LocalPlacement(partitions));
        });
    }

    /// <summary>Completes once every partition has finished and stored its pending requests, and has stopped.</summary>
    private static async Task<Done> DrainAsync(ImmutableArray<IActorRef> partitions)
    {
        foreach (var partition in partitions)
        {
            partition.Tell(new Drain(), ActorRefs.NoSender);
        }

        await Task.WhenAll(partitions.Select(partition => partition.WatchAsync()));
        return Done.Instance;
    }
}
