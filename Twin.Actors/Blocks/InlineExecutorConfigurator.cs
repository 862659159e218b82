using Akka.Configuration;
using Akka.Dispatch;

namespace Twin.Actors.Blocks;

/// <summary>
/// An Akka executor that runs a block's mailbox on the thread that sent to it. A unit's blocks take turns anyway, so handing
/// each turn to another thread would only add a wake-up. Units still run side by side.
/// </summary>
internal sealed class InlineExecutorConfigurator(Config config, IDispatcherPrerequisites prerequisites)
    : ExecutorServiceConfigurator(config, prerequisites)
{
    public override ExecutorService Produce(string id) => new InlineExecutor(id);

    private sealed class InlineExecutor(string id) : ExecutorService(id)
    {
        public override void Execute(IRunnable run) => run.Run();

        public override void Shutdown()
        {
            // It has no threads of its own to stop.
        }
    }
}
