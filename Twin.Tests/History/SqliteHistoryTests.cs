using Twin.Host.Storage;
using Twin.Tests.Support;

namespace Twin.Tests.History;

/// <summary>Runs <see cref="HistoryStoreTests"/> on SQLite.</summary>
public sealed class SqliteHistoryTests : HistoryStoreTests, IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    private protected override Task<StorageOptions> CreateEmptyStoreAsync() =>
        Task.FromResult(new StorageOptions { DataFolder = folder.PathTo("data") });
}
