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
    [ThreadStatic]
    private static MailboxHold? threadHold;

    /// <summary>Holds the next mailbox back until the result is disposed of, so that it runs once for a whole round.</summary>
    public static MailboxHold HoldMailbox()
    {
        threadHold ??= new MailboxHold();
        threadHold.IsHolding = true;
        return threadHold;
    }

    public override ExecutorService Produce(string id) => new InlineExecutor(id);

    /// <summary>Keeps one scheduled mailbox, and runs it when disposed of. Each thread reuses its own.</summary>
    internal sealed class MailboxHold : IDisposable
    {
        public bool IsHolding { get; set; }

        public IRunnable? Mailbox { get; set; }

        public void Dispose()
        {
            var mailbox = Mailbox;
            IsHolding = false;
            Mailbox = null;
            mailbox?.Run();
        }
    }

    /// <summary>Runs a mailbox at once, unless this thread is holding it back.</summary>
    private sealed class InlineExecutor(string id) : ExecutorService(id)
    {
        public override void Execute(IRunnable run)
        {
            if (threadHold is { IsHolding: true, Mailbox: null } hold)
            {
                hold.Mailbox = run;
            }
            else
            {
                run.Run();
            }
        }

        public override void Shutdown()
        {
            // It has no threads of its own to stop.
        }
    }
}
