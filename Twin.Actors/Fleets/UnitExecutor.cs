using Akka.Configuration;
using Akka.Dispatch;

namespace Twin.Actors.Fleets;

/// <summary>
/// Runs unit actors on threads of their own, so that a backlog of units never delays a socket or a timer. Work that can wait
/// has a queue and threads apart from the rest, so an urgent unit finds a free thread however long that queue is.
/// </summary>
internal sealed class UnitExecutor(Config config, IDispatcherPrerequisites prerequisites)
    : ExecutorServiceConfigurator(config, prerequisites)
{
    /// <summary>Threads beyond one for each core, so that long replays do not hold up the live units.</summary>
    private const int SpareThreads = 2;

    /// <summary>Whether the mailboxes that this thread schedules can wait. It is always so on a background thread.</summary>
    [ThreadStatic]
    private static bool schedulesInBackground;

    /// <summary>Until the result is disposed of, a unit actor that this thread sends to is run in the background.</summary>
    public static BackgroundScope BeginBackground()
    {
        var scope = new BackgroundScope(schedulesInBackground);
        schedulesInBackground = true;
        return scope;
    }

    public override ExecutorService Produce(string id) => new TwoQueueExecutor(id);

    /// <summary>See <see cref="BeginBackground"/>.</summary>
    internal readonly struct BackgroundScope(bool wasInBackground) : IDisposable
    {
        public void Dispose() => schedulesInBackground = wasInBackground;
    }

    private sealed class TwoQueueExecutor(string id) : ExecutorService(id)
    {
        private readonly MailboxQueue urgent = new("twin urgent", Environment.ProcessorCount + SpareThreads, isBackground: false);
        private readonly MailboxQueue background = new("twin background", Environment.ProcessorCount, isBackground: true);

        public override void Execute(IRunnable run) => (schedulesInBackground ? background : urgent).Add(run);

        public override void Shutdown()
        {
            urgent.Close();
            background.Close();
        }
    }

    /// <summary>
    /// Mailboxes, first in, first out, and the threads that run them. A thread with no work sleeps without spinning.
    /// </summary>
    private sealed class MailboxQueue
    {
        /// <summary>It is also the lock for itself and for <see cref="isClosed"/>.</summary>
        private readonly Queue<IRunnable> mailboxes = [];
        private bool isClosed;

        public MailboxQueue(string name, int threadCount, bool isBackground)
        {
            for (var number = 0; number < threadCount; number++)
            {
                new Thread(() => RunMailboxes(isBackground)) { Name = name, IsBackground = true }.UnsafeStart();
            }
        }

        public void Add(IRunnable mailbox)
        {
            lock (mailboxes)
            {
                if (isClosed)
                {
                    // Akka closes an executor that has no actors, and may do so just as one is created.
                    ThreadPool.UnsafeQueueUserWorkItem(mailbox, preferLocal: false);
                    return;
                }

                mailboxes.Enqueue(mailbox);
                Monitor.Pulse(mailboxes);
            }
        }

        /// <summary>The threads end once the queue is empty.</summary>
        public void Close()
        {
            lock (mailboxes)
            {
                isClosed = true;
                Monitor.PulseAll(mailboxes);
            }
        }

        private void RunMailboxes(bool isBackground)
        {
            schedulesInBackground = isBackground;
            while (Take() is { } mailbox)
            {
                mailbox.Run();
            }
        }

        private IRunnable? Take()
        {
            lock (mailboxes)
            {
                while (mailboxes.Count == 0 && !isClosed)
                {
                    Monitor.Wait(mailboxes);
                }

                return mailboxes.Count > 0 ? mailboxes.Dequeue() : null;
            }
        }
    }
}
