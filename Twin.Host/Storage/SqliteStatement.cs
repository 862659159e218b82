using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace Twin.Host.Storage;

/// <summary>
/// A prepared statement whose rows are not wanted. It calls SQLite itself, since a <see cref="SqliteCommand"/> costs as much
/// again as inserting a row.
/// </summary>
internal sealed class SqliteStatement : IDisposable
{
    private readonly sqlite3 database;
    private readonly sqlite3_stmt statement;

    /// <summary>SQLite numbers <c>$1</c>, <c>$2</c> as it meets them in the text. These are its numbers for them.</summary>
    private readonly int[] parameterNumbers;

    public SqliteStatement(sqlite3 database, string sql, int parameterCount)
    {
        this.database = database;
        SqliteException.ThrowExceptionForRC(raw.sqlite3_prepare_v2(database, sql, out statement), database);
        parameterNumbers =
            [.. Enumerable.Range(1, parameterCount).Select(number => raw.sqlite3_bind_parameter_index(statement, $"${number}"))];
    }

    public void Execute(ReadOnlySpan<object?> values)
    {
        try
        {
            for (var index = 0; index < values.Length; index++)
            {
                SqliteException.ThrowExceptionForRC(Bind(parameterNumbers[index], values[index]), database);
            }

            int result;
            do
            {
                result = raw.sqlite3_step(statement);
            }
            while (result == raw.SQLITE_ROW);

            SqliteException.ThrowExceptionForRC(result, database);
        }
        finally
        {
            raw.sqlite3_reset(statement);
        }
    }

    public void Dispose() => statement.Dispose();

    private int Bind(int number, object? value) => value switch
    {
        null => raw.sqlite3_bind_null(statement, number),
        long whole => raw.sqlite3_bind_int64(statement, number, whole),
        int whole => raw.sqlite3_bind_int64(statement, number, whole),
        string text => raw.sqlite3_bind_text(statement, number, text),
        JsonText json => raw.sqlite3_bind_text(statement, number, json.Utf8),

        // SQLite would take an empty array for NULL.
        byte[] { Length: 0 } => raw.sqlite3_bind_zeroblob(statement, number, 0),
        byte[] bytes => raw.sqlite3_bind_blob(statement, number, bytes),
        _ => throw new ArgumentException($"A {value.GetType().Name} cannot be stored.", nameof(value)),
    };
}
