using System.Data.Common;
using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace Twin.Host.Storage;

/// <summary>A connection to a SQLite file. Each statement is prepared once and then reused.</summary>
internal sealed class SqliteSession : DbSession
{
    /// <summary>How long another program may hold the file's lock before that counts as a failure.</summary>
    private const int BusyTimeoutSeconds = 3;

    private readonly SqliteConnection connection;
    private readonly Dictionary<string, SqliteCommand> commandsBySql = [];
    private readonly Dictionary<string, SqliteStatement> statementsBySql = [];

    public SqliteSession(string path, SqliteOpenMode mode)
    {
        var settings = new SqliteConnectionStringBuilder { DataSource = path, Mode = mode, Pooling = false };
        connection = new SqliteConnection(settings.ToString());
        connection.Open();
        raw.sqlite3_busy_timeout(Handle, BusyTimeoutSeconds * 1000);
    }

    private sqlite3 Handle => connection.Handle ?? throw new ObjectDisposedException(nameof(SqliteSession));

    public override void Execute(string sql, params ReadOnlySpan<object?> values)
    {
        if (!statementsBySql.TryGetValue(sql, out var statement))
        {
            statement = new SqliteStatement(Handle, sql, values.Length);
            statementsBySql[sql] = statement;
        }

        statement.Execute(values);
    }

    public override void BeginTransaction() => Execute("BEGIN IMMEDIATE");

    public override void Commit() => Execute("COMMIT");

    public override bool IsCausedByValues(DbException problem) =>
        problem is SqliteException { SqliteErrorCode: raw.SQLITE_CONSTRAINT or raw.SQLITE_TOOBIG or raw.SQLITE_MISMATCH };

    public override void Dispose()
    {
        foreach (var command in commandsBySql.Values)
        {
            command.Dispose();
        }

        foreach (var statement in statementsBySql.Values)
        {
            statement.Dispose();
        }

        connection.Dispose();
    }

    protected override DbDataReader ExecuteReader(string sql, ReadOnlySpan<object?> values) =>
        BindCommand(sql, values).ExecuteReader();

    private SqliteCommand BindCommand(string sql, ReadOnlySpan<object?> values)
    {
        if (!commandsBySql.TryGetValue(sql, out var command))
        {
            command = CreateCommand(sql, values.Length);
            commandsBySql[sql] = command;
        }

        for (var index = 0; index < values.Length; index++)
        {
            command.Parameters[index].Value = values[index] ?? DBNull.Value;
        }

        return command;
    }

    private SqliteCommand CreateCommand(string sql, int parameterCount)
    {
        var command = new SqliteCommand(sql, connection) { CommandTimeout = BusyTimeoutSeconds };
        for (var number = 1; number <= parameterCount; number++)
        {
            command.Parameters.Add(new SqliteParameter($"${number}", null));
        }

        return command;
    }
}
