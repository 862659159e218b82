using Akka.Configuration;
using Akka.Dispatch;

namespace Twin.Actors.Fleets;

/// <summary>
/// Runs mailboxes on the thread pool, first in, first out. By default a pool thread prefers the work that it queued itself, so a
/// busy partition and its units would hold the thread for ever and starve timers, sockets and other partitions.
/// </summary>
internal sealed class FairExecutor(Config config, IDispatcherPrerequisites prerequisites)
    : ExecutorServiceConfigurator(config, prerequisites)
{
    public override ExecutorService Produce(string id) => new GlobalQueueExecutor(id);

    /// <summary>Puts all work on the thread pool's global queue, never on a thread's local queue.</summary>
    private sealed class GlobalQueueExecutor(string id) : ExecutorService(id)
    {
        public override void Execute(IRunnable run) => ThreadPool.UnsafeQueueUserWorkItem(run, preferLocal: false);

        public override void Shutdown()
        {
            // The thread pool belongs to the process.
        }
    }
}
