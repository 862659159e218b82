using Akka.Configuration;
using Akka.Dispatch;

namespace Twin.Actors.Fleets;

/// <summary>
/// Runs mailboxes on the thread pool in the order in which they became ready. By default a thread runs what it queued itself
/// first, so a busy partition and its units would keep it for ever, while timers, sockets and other partitions waited.
/// </summary>
internal sealed class FairExecutor(Config config, IDispatcherPrerequisites prerequisites)
    : ExecutorServiceConfigurator(config, prerequisites)
{
    public override ExecutorService Produce(string id) => new GlobalQueueExecutor(id);

    /// <summary>Puts all work on the thread pool's global queue, never on a thread's own.</summary>
    private sealed class GlobalQueueExecutor(string id) : ExecutorService(id)
    {
        public override void Execute(IRunnable run) => ThreadPool.UnsafeQueueUserWorkItem(run, preferLocal: false);

        public override void Shutdown()
        {
            // The thread pool belongs to the process.
        }
    }
}
