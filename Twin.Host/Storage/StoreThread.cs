using System.Data.Common;
using Twin.Actors.Fleets;

namespace Twin.Host.Storage;

/// <summary>
/// Runs jobs on one connection, on a thread of its own so that no actor waits for the disk. A thread that writes puts all
/// waiting jobs into one transaction (group commit), so a slower disk makes larger commits and not a longer queue.
/// After a failure it opens a new connection.
/// </summary>
internal sealed partial class StoreThread : IDisposable
{
    private const int MaxJobsPerTransaction = 256;

    private static readonly TimeSpan StopTimeout = TimeSpan.FromSeconds(5);

    private readonly PendingWork<IStoreJob> jobs = new();
    private readonly Func<DbSession> connect;
    private readonly bool isWriter;
    private readonly ILogger log;
    private readonly Thread thread;
    private DbSession? session;
    private bool isCommitting;
    private bool wasFailing;

    public StoreThread(string name, Func<DbSession> connect, bool isWriter, ILogger log)
    {
        this.connect = connect;
        this.isWriter = isWriter;
        this.log = log;
        thread = new Thread(ProcessJobs) { Name = name, IsBackground = true };
        thread.Start();
    }

    private enum FailureSource
    {
        /// <summary>No connection could be opened.</summary>
        Connecting,

        /// <summary>The database or the connection failed. If that was during the commit, it may have taken effect.</summary>
        Store,

        /// <summary>A job threw, or the database refused its values.</summary>
        Job,
    }

    /// <summary>How many jobs are waiting.</summary>
    public int QueueLength => jobs.Count;

    /// <summary>The innermost cause of a failure, on one line and without a full stop.</summary>
    public static string DescribeFailure(Exception problem) =>
        problem.GetBaseException().Message.ReplaceLineEndings(" ").TrimEnd('.', ' ');

    /// <summary>Queues work. The task completes once it is committed, or fails with a FleetUnavailableException.</summary>
    /// <param name="lockOrder">
    /// The job's order within a transaction. Nodes that lock rows in the same order cannot deadlock.
    /// </param>
    public Task<T> RunAsync<T>(Func<DbSession, T> work, int lockOrder = int.MaxValue)
    {
        var job = new StoreJob<T>(work, lockOrder);
        var isQueued = jobs.TryAdd(job);
        if (!isQueued)
        {
            job.Complete(new FleetUnavailableException("the store is closed"));
        }

        return job.Task;
    }

    /// <summary>Queues work that has no result.</summary>
    public Task RunAsync(Action<DbSession> work) => RunAsync(openSession =>
    {
        work(openSession);
        return true;
    });

    public void Dispose()
    {
        jobs.Close();
        thread.Join(StopTimeout);
    }

    [LoggerMessage(LogLevel.Error, "The store has failed: {Reason}")]
    private static partial void LogFailing(ILogger log, string reason);

    [LoggerMessage(LogLevel.Information, "The store works again")]
    private static partial void LogRecovered(ILogger log);

    private void RunInTransaction(DbSession open, List<IStoreJob> batch)
    {
        open.BeginTransaction();
        foreach (var job in batch.OrderBy(job => job.LockOrder))
        {
            job.Run(open);
        }

        isCommitting = true;
        open.Commit();
    }

    private void ProcessJobs()
    {
        while (jobs.Take() is { } first)
        {
            Process(isWriter ? [first, .. jobs.TakeWaiting(MaxJobsPerTransaction - 1)] : [first]);
        }

        session?.Dispose();
    }

    private void Process(List<IStoreJob> batch)
    {
        // A connection may have died while it was idle. A read can safely be tried again, but a write may have been committed.
        var mayRetry = !isWriter && session is not null;
        var failure = TryRun(batch);
        if (failure?.Source == FailureSource.Store && mayRetry)
        {
            failure = TryRun(batch);
        }

        if (failure?.Source == FailureSource.Job && batch.Count > 1)
        {
            // Nothing was committed. One bad job must not fail those that happened to share its transaction.
            batch.ForEach(job => Process([job]));
            return;
        }

        if (failure?.Source == FailureSource.Connecting)
        {
            // Otherwise each would wait out a timeout of its own, one after another.
            batch.AddRange(jobs.TakeWaiting(MaxJobsPerTransaction));
        }

        LogChangeOfHealth(failure?.Exception);
        foreach (var job in batch)
        {
            job.Complete(failure?.Exception);
        }
    }

    /// <returns>The failure, or null if every job ran.</returns>
    private Failure? TryRun(List<IStoreJob> batch)
    {
        isCommitting = false;
        try
        {
            session ??= connect();
            if (isWriter)
            {
                RunInTransaction(session, batch);
            }
            else
            {
                batch[0].Run(session);
            }

            return null;
        }
        catch (Exception problem)
        {
            var source = FindSource(problem);

            // Closing the connection rolls back whatever was begun. After a full disk or an I/O error, SQLite may have done so
            // already or may not.
            session?.Dispose();
            session = null;
            var access = isWriter ? "written" : "read";
            var reason = $"the store cannot be {access}: {DescribeFailure(problem)}";
            return new Failure(source, new FleetUnavailableException(reason, problem));
        }
    }

    private FailureSource FindSource(Exception problem)
    {
        if (session is null)
        {
            return FailureSource.Connecting;
        }

        var isJobsOwn = problem is DbException refusal ? session.IsCausedByValues(refusal) : !isCommitting;
        return isJobsOwn ? FailureSource.Job : FailureSource.Store;
    }

    /// <summary>Logs an outage once when it begins and once when it ends.</summary>
    private void LogChangeOfHealth(Exception? failure)
    {
        if (failure is not null && !wasFailing)
        {
            LogFailing(log, DescribeFailure(failure));
        }
        else if (failure is null && wasFailing)
        {
            LogRecovered(log);
        }

        wasFailing = failure is not null;
    }

    /// <summary>Why jobs did not run, and the exception that their callers get.</summary>
    private sealed record Failure(FailureSource Source, FleetUnavailableException Exception);
}
