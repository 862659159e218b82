using Akka.Hosting;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using static Akka.Actor.CoordinatedShutdown;

namespace Twin.Actors.Fleets;

/// <summary>
/// Starts and stops the actor system with the host. It extends Akka.Hosting's service with a timeout for stopping, and an error
/// for a node that its cluster has removed.
/// </summary>
internal sealed class FleetHostedService(
    Fleet fleet,
    ErrorReporter errors,
    AkkaConfigurationBuilder akka,
    IServiceProvider services,
    ILogger<AkkaHostedService> log,
    IHostApplicationLifetime lifetime)
    : AkkaHostedService(akka, services, log, lifetime)
{
    /// <summary>How long the partitions have to finish, and the node to leave its cluster.</summary>
    public static readonly TimeSpan StopTimeout = TimeSpan.FromSeconds(20);

    /// <summary>Refuses new requests, and then runs Akka's coordinated shutdown.</summary>
    /// <exception cref="IOException">The cluster had removed this node.</exception>
    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        fleet.Close();
        if (CoordinatedShutdown?.ShutdownReason is ClusterDowningReason)
        {
            throw new IOException("the cluster lost touch with this node and removed it; start it again to rejoin");
        }

        try
        {
            await base.StopAsync(cancellationToken).WaitAsync(StopTimeout, cancellationToken);
        }
        catch (Exception problem) when (problem is TimeoutException or OperationCanceledException)
        {
            // Nothing that was acknowledged depends on a clean stop.
            errors.Report(ErrorPlace.Partitions, "The units did not stop in time, so some events may be published again");
        }
    }
}
