using System.Collections.Concurrent;
using Twin.Actors.Fleets;

namespace Twin.Host.Storage;

/// <summary>
/// One connection, on a thread of its own so that no actor waits for a disk. A writing one puts all that is waiting into one
/// transaction: the slower the disk, the more shares each commit. After a failure it connects afresh.
/// </summary>
internal sealed partial class StoreThread : IDisposable
{
    private const int MaxGroup = 256;

    private readonly BlockingCollection<IJob> jobs = [];
    private readonly Func<DbSession> connect;
    private readonly bool writes;
    private readonly ILogger log;
    private readonly Thread thread;
    private DbSession? session;
    private bool failing;

    public StoreThread(string name, Func<DbSession> connect, bool writes, ILogger log)
    {
        (this.connect, this.writes, this.log) = (connect, writes, log);
        thread = new Thread(Serve) { Name = name, IsBackground = true };
        thread.Start();
    }

    private interface IJob
    {
        int Rank { get; }

        void Run(DbSession session);

        void Finish(Exception? problem);
    }

    public int Queue => jobs.Count;

    public static string Reason(Exception problem) =>
        problem.GetBaseException().Message.ReplaceLineEndings(" ").TrimEnd('.', ' ');

    /// <param name="rank">The order within a transaction. Nodes that lock rows in one order cannot deadlock.</param>
    public Task<T> RunAsync<T>(Func<DbSession, T> work, int rank = int.MaxValue)
    {
        var job = new Job<T>(work, rank);
        try
        {
            jobs.Add(job);
        }
        catch (InvalidOperationException)
        {
            job.Finish(new FleetUnavailableException("the store is closed"));
        }

        return job.Task;
    }

    public Task RunAsync(Action<DbSession> work) => RunAsync(open =>
    {
        work(open);
        return true;
    });

    public void Dispose()
    {
        jobs.CompleteAdding();
        thread.Join(TimeSpan.FromSeconds(5));
    }

    [LoggerMessage(LogLevel.Error, "The store has failed: {Reason}")]
    private static partial void LogFailing(ILogger log, string reason);

    [LoggerMessage(LogLevel.Information, "The store works again")]
    private static partial void LogRecovered(ILogger log);

    private void Serve()
    {
        foreach (var first in jobs.GetConsumingEnumerable())
        {
            List<IJob> group = [first];
            while (writes && group.Count < MaxGroup && jobs.TryTake(out var next))
            {
                group.Add(next);
            }

            // A connection that has lain idle may have died meanwhile, and a read can safely be tried again.
            var stale = !writes && session is not null;
            var problem = Attempt(group) is { } failure ? stale ? Attempt(group) : failure : null;
            Report(problem);
            group.ForEach(job => job.Finish(problem));
        }

        session?.Dispose();
    }

    private FleetUnavailableException? Attempt(List<IJob> group)
    {
        try
        {
            session ??= connect();
            if (!writes)
            {
                group[0].Run(session);
                return null;
            }

            session.Begin();
            foreach (var job in group.OrderBy(job => job.Rank))
            {
                job.Run(session);
            }

            session.Commit();
            return null;
        }
        catch (Exception problem)
        {
            // Closing the connection rolls back whatever was begun.
            session?.Dispose();
            session = null;
            return new FleetUnavailableException(
                $"the store cannot be {(writes ? "written" : "read")}: {Reason(problem)}", problem);
        }
    }

    private void Report(Exception? problem)
    {
        if (failing != problem is not null)
        {
            failing = !failing;
            if (problem is null)
            {
                LogRecovered(log);
            }
            else
            {
                LogFailing(log, Reason(problem));
            }
        }
    }

    private sealed class Job<T>(Func<DbSession, T> work, int rank)
        : TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously), IJob
    {
        private Func<bool>? deliver;

        public int Rank => rank;

        public void Run(DbSession session)
        {
            var result = work(session);
            deliver = () => TrySetResult(result);
        }

        public void Finish(Exception? problem) => _ = problem is null ? deliver?.Invoke() : TrySetException(problem);
    }
}
