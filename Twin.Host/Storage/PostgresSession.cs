using System.Data.Common;
using System.Text;
using Npgsql;

namespace Twin.Host.Storage;

/// <summary>A connection to PostgreSQL. Statements are sent in batches, because a round trip costs more than a row.</summary>
internal sealed class PostgresSession : DbSession
{
    private const int MaxStatementsPerBatch = 500;

    /// <summary>
    /// What the server's defaults do not give. A client that froze in a transaction, or that a broken network left behind, loses
    /// its connection and so its locks: keep-alives find an idle one, and the user timeout finds one with unacknowledged data.
    /// A commit is on the disk before it counts, even on a server that is tuned for speed. A stricter setting is left as it is.
    /// </summary>
    private const string SessionSettings = """
        SET idle_in_transaction_session_timeout = '15s';
        SET tcp_keepalives_idle = 10;
        SET tcp_keepalives_interval = 2;
        SET tcp_user_timeout = '30s';
        SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'
        """;

    private readonly NpgsqlConnection connection;
    private readonly NpgsqlBatch batch;

    /// <summary>Kept until the next query, because its reader is still in use when <see cref="ExecuteReader"/> returns.</summary>
    private NpgsqlCommand? lastQuery;

    public PostgresSession(string connectionString)
    {
        connection = new NpgsqlConnection(connectionString);
        connection.Open();
        batch = new NpgsqlBatch(connection);
        try
        {
            ExecuteEach(SessionSettings);
            SendBatch();
        }
        catch (DbException)
        {
            Dispose();
            throw;
        }
    }

    public override void Execute(string sql, params ReadOnlySpan<object?> values)
    {
        var statement = new NpgsqlBatchCommand(sql);
        AddParameters(statement.Parameters, values);
        batch.BatchCommands.Add(statement);
        if (batch.BatchCommands.Count >= MaxStatementsPerBatch)
        {
            SendBatch();
        }
    }

    /// <summary>A statement that has waited for a lock must see what its holder wrote, whatever the default level.</summary>
    public override void BeginTransaction() => Execute("BEGIN ISOLATION LEVEL READ COMMITTED");

    public override void Commit()
    {
        Execute("COMMIT");
        SendBatch();
    }

    /// <summary>The classes of SQLSTATE are data exception, integrity constraint violation and program limit exceeded.</summary>
    public override bool IsCausedByValues(DbException problem) =>
        problem is PostgresException refusal && refusal.SqlState[..2] is "22" or "23" or "54";

    public override void Dispose()
    {
        lastQuery?.Dispose();
        batch.Dispose();
        connection.Dispose();
    }

    protected override DbDataReader ExecuteReader(string sql, ReadOnlySpan<object?> values)
    {
        SendBatch();
        lastQuery?.Dispose();
        lastQuery = new NpgsqlCommand(sql, connection);
        AddParameters(lastQuery.Parameters, values);
        return lastQuery.ExecuteReader();
    }

    private static void AddParameters(NpgsqlParameterCollection parameters, ReadOnlySpan<object?> values)
    {
        foreach (var value in values)
        {
            var storable = value is string or JsonText ? ToStorableText($"{value}") : value;
            parameters.Add(new NpgsqlParameter { Value = storable ?? DBNull.Value });
        }
    }

    /// <summary>PostgreSQL refuses NUL in text, and Npgsql refuses half a surrogate pair. Both become U+FFFD.</summary>
    private static string ToStorableText(string text)
    {
        var hasSurrogates = text.AsSpan().ContainsAnyInRange('\uD800', '\uDFFF');
        var wellFormed = hasSurrogates ? Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(text)) : text;
        return wellFormed.Replace('\0', '\uFFFD');
    }

    private void SendBatch()
    {
        if (batch.BatchCommands.Count > 0)
        {
            batch.ExecuteNonQuery();
            batch.BatchCommands.Clear();
        }
    }
}
