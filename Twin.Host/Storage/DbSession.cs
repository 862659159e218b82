using System.Data.Common;

namespace Twin.Host.Storage;

/// <summary>One open connection. Statements take their values as <c>$1</c>, <c>$2</c>, which both databases understand.</summary>
internal abstract class DbSession : IDisposable
{
    /// <summary>Runs one statement that returns no rows. It may be held back until the next query or commit.</summary>
    public abstract void Execute(string sql, params ReadOnlySpan<object?> values);

    /// <summary>Runs statements that have semicolons between them, and none inside.</summary>
    public void ExecuteEach(string statements)
    {
        foreach (var statement in statements.Split(';'))
        {
            Execute(statement);
        }
    }

    public List<T> Query<T>(string sql, Func<DbDataReader, T> readRow, params ReadOnlySpan<object?> values) =>
        Stream(sql, readRow, rows => rows.ToList(), values);

    /// <summary>Like <see cref="Query"/>, but gives the rows one by one, so that they are not all in memory at once.</summary>
    /// <param name="consume">It must not use the session.</param>
    public TResult Stream<TRow, TResult>(
        string sql,
        Func<DbDataReader, TRow> readRow,
        Func<IEnumerable<TRow>, TResult> consume,
        params ReadOnlySpan<object?> values)
    {
        using var reader = ExecuteReader(sql, values);
        return consume(ReadRows());

        IEnumerable<TRow> ReadRows()
        {
            while (reader.Read())
            {
                yield return readRow(reader);
            }
        }
    }

    /// <summary>The first column of the first row. Null if there is no row, or the column is NULL.</summary>
    public long? QueryNumber(string sql, params ReadOnlySpan<object?> values) =>
        Query(sql, ReadNumber, values).FirstOrDefault();

    /// <summary>Whether the query returns a row. It must select a number, as in <c>SELECT 1 ...</c>.</summary>
    public bool Exists(string sql, params ReadOnlySpan<object?> values) => QueryNumber(sql, values) is not null;

    public abstract void BeginTransaction();

    public abstract void Commit();

    /// <summary>
    /// Whether the database refused a statement for its values, so that the transaction is certainly not committed and other work
    /// would succeed.
    /// </summary>
    public abstract bool IsCausedByValues(DbException problem);

    public abstract void Dispose();

    protected abstract DbDataReader ExecuteReader(string sql, ReadOnlySpan<object?> values);

    private static long? ReadNumber(DbDataReader row) => row.IsDBNull(0) ? null : row.GetInt64(0);
}
