using System.Data.Common;
using Npgsql;

namespace Twin.Host.Storage;

/// <summary>A connection to PostgreSQL. Statements are sent in batches, because a round trip costs more than a row.</summary>
internal sealed class PostgresSession : DbSession
{
    private const int MaxStatementsPerBatch = 500;

    private readonly NpgsqlConnection connection;
    private readonly NpgsqlBatch batch;

    /// <summary>Kept until the next query, because its reader is still in use when <see cref="ExecuteReader"/> returns.</summary>
    private NpgsqlCommand? lastQuery;

    public PostgresSession(string connectionString)
    {
        connection = new NpgsqlConnection(connectionString);
        connection.Open();
        batch = new NpgsqlBatch(connection);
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

    public override void BeginTransaction() => Execute("BEGIN");

    public override void Commit()
    {
        Execute("COMMIT");
        SendBatch();
    }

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
            parameters.Add(new NpgsqlParameter { Value = value ?? DBNull.Value });
        }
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
