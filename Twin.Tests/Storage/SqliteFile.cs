using Microsoft.Data.Sqlite;
using Twin.Host.Storage;

namespace Twin.Tests.Storage;

/// <summary>Changes the journal in a data folder behind the service's back.</summary>
internal static class SqliteFile
{
    public const string WriteFailureReason = "the disk is full";

    /// <summary>Makes every commit fail with <see cref="WriteFailureReason"/>.</summary>
    public static Task BlockWritesAsync(string dataFolder) => ExecuteAsync(
        dataFolder,
        $"CREATE TRIGGER no_room BEFORE UPDATE ON twin_partitions BEGIN SELECT RAISE(ABORT, '{WriteFailureReason}'); END");

    public static Task AllowWritesAsync(string dataFolder) => ExecuteAsync(dataFolder, "DROP TRIGGER no_room");

    public static async Task ExecuteAsync(string dataFolder, string sql)
    {
        var path = Path.Combine(dataFolder, SqliteDatabase.FileName);
        await using var connection = new SqliteConnection($"Data Source={path};Pooling=False");
        await connection.OpenAsync();
        await using var command = new SqliteCommand(sql, connection);
        await command.ExecuteNonQueryAsync();
    }
}
