using Npgsql;
using Twin.Host.Storage;
using Twin.Tests.Storage;

namespace Twin.Tests.History;

/// <summary>Runs <see cref="HistoryStoreTests"/> on PostgreSQL, each in a schema of its own.</summary>
public sealed class PostgresHistoryTests(SharedPostgres server) : HistoryStoreTests, IClassFixture<SharedPostgres>
{
    private protected override async Task<StorageOptions> CreateEmptyStoreAsync()
    {
        var url = (await server.GetAsync()).Url;
        var schema = $"test_{Guid.NewGuid():N}";
        await using var source = NpgsqlDataSource.Create(PostgresUrl.Parse(url));
        await using var command = source.CreateCommand($"CREATE SCHEMA {schema}");
        await command.ExecuteNonQueryAsync();
        return new StorageOptions { Database = $"{url}?search_path={schema}" };
    }
}
