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
    /// <summary>
    /// While the copy is flushed to the disk, a commit's own flush waits. So a busy log is copied often, a little at a time. The
    /// pauses are in real time, since they pace the disk and nothing that can be observed.
    /// </summary>
    private static readonly TimeSpan BusyPause = TimeSpan.FromMilliseconds(50);

    private static readonly TimeSpan IdlePause = TimeSpan.FromMilliseconds(250);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var thread = new StoreThread("twin wal", store.Database.ConnectAuxiliary, isWriter: false, NullLogger.Instance);
        long copiedBefore = 0;
        var pause = IdlePause;
        while (true)
        {
            await Task.Delay(pause, stoppingToken);
            pause = IdlePause;
            try
            {
                var copiedPages = await thread.RunAsync(CopyLog);
                pause = copiedPages == copiedBefore ? IdlePause : BusyPause;
                copiedBefore = copiedPages;
            }
            catch (FleetUnavailableException problem)
            {
                errors.Report(ErrorPlace.Store, "The write-ahead log could not be copied into the database", problem);
            }
        }
    }

    /// <returns>How many of the log's pages have been copied since it last began again.</returns>
    private static long CopyLog(DbSession session) => session.Query("PRAGMA wal_checkpoint(PASSIVE)", row => row.GetInt64(2))[0];
}
