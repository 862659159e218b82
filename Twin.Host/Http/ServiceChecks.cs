using Akka.Actor;
using Twin.Actors.Fleets;
using Twin.Host.Mqtt;
using Twin.Host.Mqtt.Endpoints;

namespace Twin.Host.Http;

/// <summary>Decides whether the service is ready and whether it is alive. It reads only what is known, and never waits.</summary>
internal sealed class ServiceChecks(
    IFleet fleet, IMessageBus bus, EchoProbe probe, ActorSystem actors, IEnumerable<IHostedService> workers,
    IHostApplicationLifetime lifetime)
{
    private bool IsStopping => lifetime.ApplicationStopping.IsCancellationRequested;

    /// <summary>What has stopped for good, so that a restart would help; null if nothing has. No outage is among these.</summary>
    public string? FindFailure()
    {
        if (fleet.Status.Failure is { } failure)
        {
            return failure;
        }

        if (IsStopping)
        {
            return null;
        }

        if (actors.WhenTerminated.IsCompleted)
        {
            return "the actor system has stopped";
        }

        var dead = workers.OfType<BackgroundService>().FirstOrDefault(HasDied);
        return dead is null ? null : $"the worker {dead.GetType().Name} has stopped";
    }

    /// <summary>Empty while the service hears its own messages, and can store and publish.</summary>
    public List<string> ListReasonsNotReady()
    {
        var status = fleet.Status;
        var deafness = status.IsReady ? probe.Problem : null;
        string?[] reasons =
        [
            FindFailure(),
            status.IsReady ? null : "the units are still starting",
            status.Problem,
            bus.UnavailableReason ?? deafness,
            status.Stall,
            IsStopping ? "the service is stopping" : null,
        ];
        return [.. reasons.OfType<string>().Distinct()];
    }

    /// <summary>A worker that has nothing more to do may return.</summary>
    private static bool HasDied(BackgroundService worker) =>
        worker.ExecuteTask is { IsCompleted: true, IsCompletedSuccessfully: false };
}
