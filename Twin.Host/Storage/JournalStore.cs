using Microsoft.Extensions.Logging.Abstractions;
using Twin.Actors.Fleets.Journal;

namespace Twin.Host.Storage;

/// <summary>The open database, and the connections that the journal and the alarms use.</summary>
internal sealed class JournalStore : IDisposable
{
    public JournalStore(IDatabase database, ILogger log)
    {
        Database = database;
        SetAside = new SetAsideRows(log);
        Writer = new StoreThread("twin journal", database.ConnectJournal, isWriter: true, log);
        Reader = new StoreThread("twin reader", database.ConnectAuxiliary, isWriter: false, log);
        Housekeeping = database.HasSingleWriter
            ? Writer
            : new StoreThread("twin chores", database.ConnectAuxiliary, isWriter: true, NullLogger.Instance);
    }

    public IDatabase Database { get; }

    public SetAsideRows SetAside { get; }

    /// <summary>Claims partitions and commits the journal.</summary>
    public StoreThread Writer { get; }

    /// <summary>Answers queries, so that they never wait for a commit.</summary>
    public StoreThread Reader { get; }

    /// <summary>
    /// Writes alarms and deletes old events. All nodes of a cluster write those same rows, so on PostgreSQL this has its own
    /// connection and cannot block a commit. On SQLite, which has a single writer, this is <see cref="Writer"/>.
    /// </summary>
    public StoreThread Housekeeping { get; }

    /// <summary>Opens PostgreSQL if the options give a URL, and SQLite otherwise.</summary>
    public static JournalStore Open(StorageOptions options, ILogger log)
    {
        if (options.Database is { } url)
        {
            return new JournalStore(PostgresDatabase.Open(url, clustered: options.IsShared), log);
        }

        return new JournalStore(SqliteDatabase.Open(options.DataFolder ?? SqliteDatabase.DefaultFolder), log);
    }

    public void Dispose()
    {
        Reader.Dispose();
        Housekeeping.Dispose();
        Writer.Dispose();
        Database.Dispose();
    }
}
