using Npgsql;
using Twin.Host.Parsing;
using Twin.Host.Storage;
using Twin.Tests.Fleets;
using Twin.Tests.Support;

namespace Twin.Tests.Storage;

/// <summary>The tests of every store, and those of its own, on PostgreSQL.</summary>
public sealed class PostgresTests(SharedPostgres server) : StoreTests, IClassFixture<SharedPostgres>
{
    [SkippableFact]
    public async Task While_the_server_is_down_commands_are_refused_with_the_reason()
    {
        var options = await CreateEmptyStoreAsync();
        await using var rig = new FleetRig { Database = options.Database };
        await rig.StartAsync();
        var postgres = await server.GetAsync();

        await AssertRefusesThenRecoversAsync(rig, reason: "", postgres.CrashAsync, postgres.ResumeAsync);
    }

    [Fact]
    public void A_URL_is_read_as_other_tools_read_it()
    {
        var settings =
            PostgresUrl.Parse("postgresql://tw%40in:p%3Ass@db.example:6543/fleet?sslmode=verify-full&connect_timeout=9");

        Assert.Equal("tw@in", settings.Username);
        Assert.Equal("p:ss", settings.Password);
        Assert.Equal("db.example", settings.Host);
        Assert.Equal(6543, settings.Port);
        Assert.Equal("fleet", settings.Database);
        Assert.Equal(SslMode.VerifyFull, settings.SslMode);
        Assert.Equal(9, settings.Timeout);
        Assert.Equal("fleet", PostgresUrl.Parse("Host=db.example;Database=fleet").Database);
    }

    [Theory]
    [InlineData("mysql://twin:secret@db.example/fleet")]
    [InlineData("postgres://twin:secret@db.example:port/fleet")]
    [InlineData("postgres://twin:secret@db.example/fleet?colour=red")]
    [InlineData("postgres://twin:secret@db.example/fleet?sslmode=perhaps")]
    [InlineData("secret")]
    public void A_bad_URL_is_refused_without_showing_its_password(string url)
    {
        var message = Assert.Throws<InputException>(() => PostgresUrl.Parse(url)).Message;

        Assert.StartsWith("--database: ", message);
        Assert.DoesNotContain("secret", message);
    }

    /// <summary>A schema of its own, on the one server.</summary>
    private protected override async Task<StorageOptions> CreateEmptyStoreAsync()
    {
        var url = (await server.GetAsync()).Url;
        var schema = $"test_{Guid.NewGuid():N}";
        Execute(url, $"CREATE SCHEMA {schema}");
        return new StorageOptions { Database = $"{url}?search_path={schema}" };
    }

    /// <summary>A row's <c>xmin</c> changes whenever it is written.</summary>
    private protected override byte[] ReadFingerprint(StorageOptions options)
    {
        const string Sql =
            "SELECT string_agg(p.xmin::text || f.xmin::text, '' ORDER BY part)::bytea FROM twin_partitions p, twin_format f";
        return Assert.IsType<byte[]>(Execute(options.Database ?? "", Sql));
    }

    private static object? Execute(string url, string sql)
    {
        using var connection = new NpgsqlConnection(PostgresUrl.Parse(url).ConnectionString);
        connection.Open();
        using var command = new NpgsqlCommand(sql, connection);
        return command.ExecuteScalar();
    }
}
