using Microsoft.Data.Sqlite;
using Twin.Tests.Support;

namespace Twin.Tests.Storage;

/// <summary>Reads the files in the Format1 folder. Release a936c4b wrote them, so never edit or remake them.</summary>
internal static class Format1Fixture
{
    public static string PathTo(string file) => Repo.PathTo($"Twin.Tests/Storage/Format1/{file}");

    public static List<(string Unit, string Text)> Checkpoints() =>
        Query("SELECT unit, CAST(checkpoint AS TEXT) FROM twin_snapshots WHERE checkpoint IS NOT NULL");

    /// <summary>Queries journal.db directly. The query must select a unit's id and one column of text.</summary>
    public static List<(string Unit, string Text)> Query(string sql)
    {
        // Opened as immutable, so that SQLite leaves no WAL files beside the fixture.
        var source = new Uri(PathTo("journal.db")).AbsoluteUri;
        using var connection = new SqliteConnection($"Data Source={source}?immutable=1;Mode=ReadOnly;Pooling=False");
        connection.Open();
        using var command = new SqliteCommand(sql, connection);
        using var reader = command.ExecuteReader();
        var rows = new List<(string, string)>();
        while (reader.Read())
        {
            rows.Add((reader.GetString(0), reader.GetString(1)));
        }

        return rows;
    }
}
