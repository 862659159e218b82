namespace Twin.Host.Storage;

/// <summary>What differs between SQLite and PostgreSQL.</summary>
internal interface IDatabase : IDisposable
{
    /// <summary>The database's name for messages. It contains no password.</summary>
    string Name { get; }

    /// <summary>Whether only one connection can write at a time.</summary>
    bool HasSingleWriter { get; }

    /// <summary>Opens the connection that commits the journal.</summary>
    DbSession ConnectJournal();

    /// <summary>Opens a connection for any other work. It can only read if <see cref="HasSingleWriter"/> is true.</summary>
    DbSession ConnectAuxiliary();

    /// <summary>Ends any transaction that a partition's previous owner left open. Call it before claiming a partition.</summary>
    void EvictStalledWriters(DbSession session);
}
