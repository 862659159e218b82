using System.Data.Common;

namespace Twin.Host.Storage;

/// <summary>One open connection. Statements take their values as <c>$1</c>, <c>$2</c>, which both databases understand.</summary>
internal abstract class DbSession : IDisposable
{
    /// <summary>Runs a statement now, or along with the next query or commit.</summary>
    public abstract void Run(string sql, params ReadOnlySpan<object?> values);

    public List<T> Query<T>(string sql, Func<DbDataReader, T> read, params ReadOnlySpan<object?> values)
    {
        using var reader = Read(sql, values);
        var rows = new List<T>();
        while (reader.Read())
        {
            rows.Add(read(reader));
        }

        return rows;
    }

    /// <summary>The first column of the first row, if there is one.</summary>
    public long? Number(string sql, params ReadOnlySpan<object?> values) =>
        Query(sql, row => row.IsDBNull(0) ? (long?)null : row.GetInt64(0), values).FirstOrDefault();

    public abstract void Begin();

    public abstract void Commit();

    public abstract void Dispose();

    protected abstract DbDataReader Read(string sql, ReadOnlySpan<object?> values);
}

/// <summary>What differs between SQLite and PostgreSQL.</summary>
internal interface IDatabase : IDisposable
{
    /// <summary>What to call it in a message. It holds no password.</summary>
    string Name { get; }

    /// <summary>Only one connection can write at a time.</summary>
    bool OneWriter { get; }

    /// <param name="journal">It is the connection that commits the journal.</param>
    DbSession Connect(bool journal);

    /// <summary>Called before partitions are claimed, to be rid of whatever their last owner still holds.</summary>
    void Evict(DbSession session);
}
