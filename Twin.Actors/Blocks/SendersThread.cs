using Akka.Configuration;
using Akka.Dispatch;

namespace Twin.Actors.Blocks;

/// <summary>
/// Runs a block's mailbox on the thread that sent to it. A unit's blocks take turns anyway, so handing each turn to another
/// thread would only add a wake-up. Units still run side by side.
/// </summary>
internal sealed class SendersThread(Config config, IDispatcherPrerequisites prerequisites)
    : ExecutorServiceConfigurator(config, prerequisites)
{
    [ThreadStatic]
    private static Round? round;

    /// <summary>Holds a block's mailbox back until the result is disposed of, so that it runs once for a round of mail.</summary>
    public static Round Gather()
    {
        var mine = round ??= new Round();
        mine.Open = true;
        return mine;
    }

    public override ExecutorService Produce(string id) => new InlineExecutor(id);

    internal sealed class Round : IDisposable
    {
        public bool Open { get; set; }

        public IRunnable? Mailbox { get; set; }

        public void Dispose()
        {
            var held = Mailbox;
            (Open, Mailbox) = (false, null);
            held?.Run();
        }
    }

    private sealed class InlineExecutor(string id) : ExecutorService(id)
    {
        public override void Execute(IRunnable run)
        {
            if (round is { Open: true, Mailbox: null } gathering)
            {
                gathering.Mailbox = run;
            }
            else
            {
                run.Run();
            }
        }

        public override void Shutdown()
        {
        }
    }
}
