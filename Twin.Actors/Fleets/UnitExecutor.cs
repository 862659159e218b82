using System.Diagnostics;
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

    private sealed class TwoQueueExecutor : ExecutorService
    {
        private readonly BackgroundPacer pacer =
            new(TimeProvider.System, () => Environment.CpuUsage.TotalTime, Environment.ProcessorCount);

        private readonly PendingWork<IRunnable> urgent = new();
        private readonly PendingWork<IRunnable> background = new();

        public TwoQueueExecutor(string id)
            : base(id)
        {
            StartThreads("twin urgent", Environment.ProcessorCount + SpareThreads, RunUrgent);
            StartThreads("twin background", Environment.ProcessorCount, RunBackground);
        }

        public override void Execute(IRunnable run)
        {
            var mailboxes = schedulesInBackground ? background : urgent;
            var isQueued = mailboxes.TryAdd(run);
            if (!isQueued)
            {
                // Akka closes an executor that has no actors, and may do so just as one is created.
                ThreadPool.UnsafeQueueUserWorkItem(run, preferLocal: false);
            }
        }

        public override void Shutdown()
        {
            urgent.Close();
            background.Close();
        }

        private static void StartThreads(string name, int count, ThreadStart run)
        {
            for (var number = 0; number < count; number++)
            {
                new Thread(run) { Name = name, IsBackground = true }.UnsafeStart();
            }
        }

        private void RunUrgent()
        {
            while (urgent.Take() is { } mailbox)
            {
                pacer.RecordUrgentRun();
                mailbox.Run();
            }
        }

        private void RunBackground()
        {
            schedulesInBackground = true;
            while (background.Take() is { } mailbox)
            {
                var began = Stopwatch.GetTimestamp();
                mailbox.Run();
                var pause = pacer.ChoosePause(Stopwatch.GetElapsedTime(began));
                if (pause > TimeSpan.Zero)
                {
                    Thread.Sleep(pause);
                }
            }
        }
    }
}
