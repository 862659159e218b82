using Microsoft.Extensions.Logging.Abstractions;

namespace Twin.Host.Storage;

/// <summary>The open database, and the connections that the journal and the alarms use.</summary>
internal sealed class Store : IDisposable
{
    public Store(IDatabase database, ILogger log)
    {
        Database = database;
        Writer = new StoreThread("twin journal", () => database.Connect(journal: true), writes: true, log);
        Reader = new StoreThread("twin reader", () => database.Connect(journal: false), writes: false, log);
        Chores = database.OneWriter
            ? Writer
            : new StoreThread("twin chores", () => database.Connect(journal: false), writes: true, NullLogger.Instance);
    }

    public IDatabase Database { get; }

    public StoreThread Writer { get; }

    public StoreThread Reader { get; }

    /// <summary>
    /// For writes that every node of a cluster makes. Where they can, they stay out of the journal's transactions.
    /// </summary>
    public StoreThread Chores { get; }

    public static Store Open(StorageOptions options, ILogger log) => new(
        options.Database is { } url
            ? PostgresDatabase.Open(url, clustered: options.IsShared)
            : SqliteDatabase.Open(options.DataFolder ?? SqliteDatabase.DefaultFolder),
        log);

    public void Dispose()
    {
        Reader.Dispose();
        Chores.Dispose();
        Writer.Dispose();
        Database.Dispose();
    }
}
