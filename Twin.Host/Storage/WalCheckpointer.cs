using Microsoft.Extensions.Logging.Abstractions;
using Twin.Actors.Fleets;

namespace Twin.Host.Storage;

/// <summary>
/// Copies SQLite's write-ahead log into its file on a connection of its own. Left to itself, SQLite does that within a commit,
/// and every event waits some 30 ms for it, several times a second. A commit is durable once it is in the log, so this changes
/// nothing that a crash could lose.
/// </summary>
internal sealed class WalCheckpointer(JournalStore store, ErrorReporter errors) : BackgroundService
{
    private const int MaxPasses = 8;

    /// <summary>In real time, since it paces the disk and nothing that can be observed.</summary>
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(250);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var thread = new StoreThread("twin wal", store.Database.ConnectAuxiliary, isWriter: false, NullLogger.Instance);
        using var timer = new PeriodicTimer(Interval);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            try
            {
                await thread.RunAsync(CopyLog);
            }
            catch (FleetUnavailableException problem)
            {
                errors.Report(ErrorPlace.Store, "The write-ahead log could not be copied into the database", problem);
            }
        }
    }

    /// <summary>
    /// The log begins again only if a commit finds all of it copied. So each pass copies what was committed during the one
    /// before, until that is nothing.
    /// </summary>
    private static void CopyLog(DbSession session)
    {
        long copiedBefore = 0;
        for (var pass = 0; pass < MaxPasses; pass++)
        {
            var copiedPages = session.Query("PRAGMA wal_checkpoint(PASSIVE)", row => row.GetInt64(2))[0];
            if (copiedPages <= copiedBefore)
            {
                return;
            }

            copiedBefore = copiedPages;
        }
    }
}
