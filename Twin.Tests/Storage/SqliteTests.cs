using Twin.Host.Storage;
using Twin.Tests.Fleets;
using Twin.Tests.Support;

namespace Twin.Tests.Storage;

/// <summary>Runs the shared <see cref="StoreTests"/> on SQLite, and adds the tests that apply only to SQLite.</summary>
public sealed class SqliteTests : StoreTests, IDisposable
{
    private readonly TempFolder folder = new();

    [Fact]
    public async Task While_the_file_cannot_be_written_commands_are_refused_with_the_reason()
    {
        await using var rig = await FleetRig.CreateAndStartAsync();

        await AssertRefusesThenRecoversAsync(
            rig,
            SqliteFile.WriteFailureReason,
            breakStore: () => SqliteFile.BlockWritesAsync(rig.Folder),
            repairStore: () => SqliteFile.AllowWritesAsync(rig.Folder));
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

    private protected override Task<StorageOptions> CreateEmptyStoreAsync() =>
        Task.FromResult(new StorageOptions { DataFolder = folder.Root });

    private protected override byte[] ReadFingerprint(StorageOptions options) =>
        File.ReadAllBytes(folder.PathTo(SqliteDatabase.FileName));
}
