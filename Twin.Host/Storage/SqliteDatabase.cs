using Microsoft.Data.Sqlite;

namespace Twin.Host.Storage;

/// <summary>The journal as a file in a data folder, which one service at a time can open.</summary>
internal sealed class SqliteDatabase(string path, FileStream folderLock) : IDatabase
{
    public const string FileName = "journal.db";

    /// <summary>
    /// With synchronous = FULL a commit is on the disk before it counts, so it survives a power cut as well as a crash.
    /// On macOS that needs fullfsync too. The page cache is 16,000 KiB, and the write-ahead log is cut back to 64 MiB.
    /// A commit copies the log into the file only if <see cref="WalCheckpointer"/> has let it grow to about that size.
    /// </summary>
    private const string WriterPragmas = """
        PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;
        PRAGMA cache_size = -16000; PRAGMA journal_size_limit = 67108864; PRAGMA wal_autocheckpoint = 16000
        """;

    public string Name => path;

    public bool HasSingleWriter => true;

    public static string DefaultFolder => Path.Combine(
        Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData, Environment.SpecialFolderOption.DoNotVerify),
        "backlight-twin");

    /// <summary>Locks the folder, creates it and the journal if they are missing, and upgrades an older journal.</summary>
    /// <exception cref="InputException">The folder is in use or cannot be written, or the file has a newer format.</exception>
    public static SqliteDatabase Open(string folder)
    {
        var path = Path.GetFullPath(Path.Combine(folder, FileName));
        var database = new SqliteDatabase(path, LockFolder(folder));
        try
        {
            database.EnsureSchema();
            return database;
        }
        catch (InputException)
        {
            database.Dispose();
            throw;
        }
        catch (Exception problem)
        {
            database.Dispose();
            throw new InputException($"--data: {database.Name} cannot be used: {problem.Message}", problem);
        }
    }

    public DbSession ConnectJournal() => Connect(SqliteOpenMode.ReadWrite, WriterPragmas);

    public DbSession ConnectAuxiliary() =>
        Connect(SqliteOpenMode.ReadWrite, "PRAGMA query_only = ON; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON");

    public void EvictStalledWriters(DbSession session)
    {
        // The lock on the folder means that there is no other writer.
    }

    public void Dispose() => folderLock.Dispose();

    private static FileStream LockFolder(string folder)
    {
        var lockFile = Path.Combine(folder, "lock");
        try
        {
            Directory.CreateDirectory(folder);
            return new FileStream(lockFile, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException problem) when (problem.Message.Contains("another process", StringComparison.Ordinal))
        {
            throw new InputException(
                $"another service is using the data folder {folder}; stop it, or give this one its own with --data");
        }
        catch (Exception problem) when (problem is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"--data: the folder '{folder}' cannot be used: {problem.Message}", problem);
        }
    }

    private SqliteSession Connect(SqliteOpenMode mode, string pragmas)
    {
        var session = new SqliteSession(path, mode);
        try
        {
            session.ExecuteEach(pragmas);
            return session;
        }
        catch (SqliteException)
        {
            session.Dispose();
            throw;
        }
    }

    private void EnsureSchema()
    {
        var hasTables = false;
        if (File.Exists(path))
        {
            // Read-only, so that a file that is refused stays untouched.
            using var reader = new SqliteSession(path, SqliteOpenMode.ReadOnly);
            hasTables = reader.Exists("SELECT 1 FROM sqlite_master WHERE name = 'twin_format'");
            if (hasTables && !SchemaUpgrade.IsNeeded(reader, Name))
            {
                return;
            }
        }

        using var session = Connect(SqliteOpenMode.ReadWriteCreate, WriterPragmas);
        session.BeginTransaction();
        if (!hasTables)
        {
            JournalSchema.CreateFormat1Tables(session, ColumnTypes.Sqlite);
        }

        SchemaUpgrade.Run(session, ColumnTypes.Sqlite);
        session.Commit();
    }
}
