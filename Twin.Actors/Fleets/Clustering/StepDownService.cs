using Akka.Actor;
using Akka.Cluster;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Twin.Actors.Fleets.Clustering;

/// <summary>Ends this node once another cluster has taken its units. When it is started again, it joins that cluster.</summary>
internal sealed partial class StepDownService(RivalWatch watch, ActorSystem system, ILogger<StepDownService> log)
    : BackgroundService
{
    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        await watch.WaitForRivalAsync(stoppingToken);
        LogSteppingDown();

        // Leaving would hand the partitions to the other nodes of this cluster, which would take them from the rival.
        var cluster = Cluster.Get(system);
        cluster.Down(cluster.SelfAddress);
    }

    [LoggerMessage(LogLevel.Error, "A node that is not in this cluster runs this node's units, so this node stops")]
    private partial void LogSteppingDown();
}
