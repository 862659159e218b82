using Npgsql;
using Twin.Host.Parsing;
using Twin.Host.Storage;
using Twin.Tests.Fleets;
using Twin.Tests.Support;

namespace Twin.Tests.Storage;

public sealed class PostgresTests(PostgresTests.Server server) : StoreTests, IClassFixture<PostgresTests.Server>
{
    [SkippableFact]
    public async Task While_the_server_is_down_commands_are_refused_with_the_reason()
    {
        await using var rig = new FleetRig { Database = (await PlaceAsync()).Database };
        await rig.StartAsync();
        var postgres = await server.Started.Value;

        await RefusesThenRecoversAsync(rig, "", postgres.HaltAsync, postgres.ResumeAsync);
    }

    [Fact]
    public void A_URL_is_read_as_other_tools_read_it()
    {
        var settings =
            PostgresUrl.Read("postgresql://tw%40in:p%3Ass@db.example:6543/fleet?sslmode=verify-full&connect_timeout=9");

        Assert.Equal(
            ("tw@in", "p:ss", "db.example", 6543, "fleet", SslMode.VerifyFull, 9),
            (settings.Username, settings.Password, settings.Host, settings.Port, settings.Database,
                settings.SslMode, settings.Timeout));
        Assert.Equal("fleet", PostgresUrl.Read("Host=db.example;Database=fleet").Database);
    }

    [Theory]
    [InlineData("mysql://twin:secret@db.example/fleet")]
    [InlineData("postgres://twin:secret@db.example:port/fleet")]
    [InlineData("postgres://twin:secret@db.example/fleet?colour=red")]
    [InlineData("postgres://twin:secret@db.example/fleet?sslmode=perhaps")]
    [InlineData("secret")]
    public void A_bad_URL_is_refused_without_showing_its_password(string url)
    {
        var message = Assert.Throws<InputException>(() => PostgresUrl.Read(url)).Message;

        Assert.StartsWith("--database: ", message);
        Assert.DoesNotContain("secret", message);
    }

    /// <summary>A schema of its own, on the one server.</summary>
    private protected override async Task<StorageOptions> PlaceAsync()
    {
        var (url, schema) = ((await server.Started.Value).Url, $"test_{Guid.NewGuid():N}");
        Run(url, $"CREATE SCHEMA {schema}");
        return new StorageOptions { Database = $"{url}?search_path={schema}" };
    }

    /// <summary>A row's <c>xmin</c> changes whenever it is written.</summary>
    private protected override byte[] Contents(StorageOptions place) => Assert.IsType<byte[]>(Run(
        place.Database ?? "",
        "SELECT string_agg(p.xmin::text || f.xmin::text, '' ORDER BY part)::bytea FROM twin_partitions p, twin_format f"));

    private static object? Run(string url, string sql)
    {
        using var connection = new NpgsqlConnection(PostgresUrl.Read(url).ConnectionString);
        connection.Open();
        using var command = new NpgsqlCommand(sql, connection);
        return command.ExecuteScalar();
    }

    /// <summary>Started by the first test that needs it, so that each is skipped where there is none.</summary>
    public sealed class Server : IAsyncLifetime
    {
        internal Lazy<Task<Postgres>> Started { get; } = new(Postgres.StartAsync);

        public Task InitializeAsync() => Task.CompletedTask;

        public async Task DisposeAsync()
        {
            if (Started is { IsValueCreated: true, Value.IsCompletedSuccessfully: true })
            {
                await (await Started.Value).DisposeAsync();
            }
        }
    }
}
