using Microsoft.Data.Sqlite;
using Twin.Host.Parsing;
using Twin.Host.Storage;
using Twin.Tests.Fleets;
using Twin.Tests.Support;

namespace Twin.Tests.Storage;

public sealed class SqliteTests : StoreTests, IDisposable
{
    internal const string Spoil =
        "CREATE TRIGGER no_room BEFORE UPDATE ON twin_partitions BEGIN SELECT RAISE(ABORT, 'the disk is full'); END";

    internal const string Mend = "DROP TRIGGER no_room";

    private readonly TempFolder folder = new();

    [Fact]
    public async Task While_the_file_cannot_be_written_commands_are_refused_with_the_reason()
    {
        await using var rig = await FleetRig.StartedAsync();

        await RefusesThenRecoversAsync(
            rig, "the disk is full", () => RunAsync(rig.Folder, Spoil), () => RunAsync(rig.Folder, Mend));
    }

    [Fact]
    public void A_file_that_is_no_database_is_refused_untouched()
    {
        var text = new string('x', 5000);
        var path = folder.Write(SqliteDatabase.FileName, text);

        var problem = Assert.Throws<InputException>(() => Open(new StorageOptions { DataFolder = folder.Root }));

        Assert.StartsWith($"--data: {path} cannot be used", problem.Message);
        Assert.Equal(text, File.ReadAllText(path));
    }

    public void Dispose() => folder.Dispose();

    internal static async Task RunAsync(string dataFolder, string sql)
    {
        await using var connection =
            new SqliteConnection($"Data Source={Path.Combine(dataFolder, SqliteDatabase.FileName)};Pooling=False");
        await connection.OpenAsync();
        await using var command = new SqliteCommand(sql, connection);
        await command.ExecuteNonQueryAsync();
    }

    private protected override Task<StorageOptions> PlaceAsync() =>
        Task.FromResult(new StorageOptions { DataFolder = folder.Root });

    private protected override byte[] Contents(StorageOptions place) =>
        File.ReadAllBytes(folder.PathTo(SqliteDatabase.FileName));
}
