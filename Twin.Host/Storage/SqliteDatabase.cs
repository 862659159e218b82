using System.Data.Common;
using Microsoft.Data.Sqlite;
using Twin.Host.Parsing;

namespace Twin.Host.Storage;

/// <summary>The journal as a file in a data folder, which one service at a time can open.</summary>
internal sealed class SqliteDatabase(string path, FileStream folderLock) : IDatabase
{
    public const string FileName = "journal.db";

    /// <summary>How long another program may hold the file before that counts as a failure.</summary>
    private const int BusySeconds = 3;

    /// <summary>A commit is on the disk before it counts, so it outlives a power cut as well as a crash.</summary>
    private const string WriterPragmas =
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA cache_size = -16000; PRAGMA journal_size_limit = 67108864";

    public string Name => path;

    public bool OneWriter => true;

    public static string DefaultFolder => Path.Combine(
        Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData, Environment.SpecialFolderOption.DoNotVerify),
        "backlight-twin");

    public static SqliteDatabase Open(string folder)
    {
        var database = new SqliteDatabase(Path.GetFullPath(Path.Combine(folder, FileName)), Lock(folder));
        try
        {
            database.Prepare();
            return database;
        }
        catch (Exception problem)
        {
            database.Dispose();
            throw problem as InputException
                ?? new InputException($"--data: {database.Name} cannot be used: {problem.Message}", problem);
        }
    }

    public DbSession Connect(bool journal)
    {
        var session = new SqliteSession(path, SqliteOpenMode.ReadWrite);
        return session.With(journal ? WriterPragmas : "PRAGMA query_only = ON");
    }

    public void Evict(DbSession session)
    {
        // The lock on the folder has seen to that.
    }

    public void Dispose() => folderLock.Dispose();

    private static FileStream Lock(string folder)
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

    private void Prepare()
    {
        if (File.Exists(path))
        {
            using var reader = new SqliteSession(path, SqliteOpenMode.ReadOnly);
            if (reader.Number("SELECT 1 FROM sqlite_master WHERE name = 'twin_format'") is not null)
            {
                Schema.Check(reader, Name);
                return;
            }
        }

        using var session = new SqliteSession(path, SqliteOpenMode.ReadWriteCreate).With("PRAGMA journal_mode = WAL");
        session.Begin();
        Schema.Create(session, bytes: "BLOB", serial: "INTEGER PRIMARY KEY AUTOINCREMENT");
        session.Commit();
    }

    private sealed class SqliteSession : DbSession
    {
        private readonly SqliteConnection connection;
        private readonly Dictionary<string, SqliteCommand> prepared = [];

        public SqliteSession(string path, SqliteOpenMode mode)
        {
            var settings = new SqliteConnectionStringBuilder { DataSource = path, Mode = mode, Pooling = false };
            connection = new SqliteConnection(settings.ToString());
            connection.Open();
        }

        public SqliteSession With(string pragmas)
        {
            try
            {
                Run(pragmas);
                return this;
            }
            catch (SqliteException)
            {
                Dispose();
                throw;
            }
        }

        public override void Run(string sql, params ReadOnlySpan<object?> values) => Command(sql, values).ExecuteNonQuery();

        public override void Begin() => Run("BEGIN IMMEDIATE");

        public override void Commit() => Run("COMMIT");

        public override void Dispose()
        {
            prepared.Values.ToList().ForEach(command => command.Dispose());
            connection.Dispose();
        }

        protected override DbDataReader Read(string sql, ReadOnlySpan<object?> values) => Command(sql, values).ExecuteReader();

        private SqliteCommand Command(string sql, ReadOnlySpan<object?> values)
        {
            if (!prepared.TryGetValue(sql, out var command))
            {
                prepared[sql] = command = new SqliteCommand(sql, connection) { CommandTimeout = BusySeconds };
                command.Parameters.AddRange(
                    Enumerable.Range(1, values.Length).Select(place => new SqliteParameter($"${place}", null)));
            }

            for (var index = 0; index < values.Length; index++)
            {
                command.Parameters[index].Value = values[index] ?? DBNull.Value;
            }

            return command;
        }
    }
}
