using Npgsql;
using Twin.Host.Storage;
using Twin.Tests.Fleets;

namespace Twin.Tests.Storage;

/// <summary>Runs the shared <see cref="StoreTests"/> on PostgreSQL, and adds a test of a server crash.</summary>
public sealed class PostgresTests(SharedPostgres server) : StoreTests, IClassFixture<SharedPostgres>
{
    [SkippableFact]
    public async Task While_the_server_is_down_commands_are_refused_with_the_reason()
    {
        var options = await CreateEmptyStoreAsync();
        await using var rig = new FleetRig { Database = options.Database };
        await rig.StartAsync();
        var postgres = await server.GetAsync();

        // The first reason depends on how the open connection notices the crash, so any words will do for it.
        await AssertRefusesThenRecoversAsync(rig, reasonPattern: @"\w+", postgres.CrashAsync, CheckReasonAndRestartAsync);

        async Task CheckReasonAndRestartAsync()
        {
            // Once the fleet has tried to reconnect, the reason is always that the connection is refused.
            await rig.AdvanceUntilAsync(IsConnectionRefused, stepMilliseconds: 200);
            await postgres.ResumeAsync();
        }

        bool IsConnectionRefused() => rig.Fleet.Status.Problem?.Contains("refused", StringComparison.Ordinal) == true;
    }

    [SkippableFact]
    public async Task A_stepped_unit_repeats_its_reply_after_a_crash()
    {
        const string Stepped = "groups: [{ name: unit, board: bd81a74-reference, clock: stepped }]";
        const string Step = """{ "id": "s1", "advance": "100ms" }""";
        await using var rig = new FleetRig { Database = (await CreateEmptyStoreAsync()).Database };
        await rig.StartAsync(Stepped);
        var first = await rig.SendAsync(Step);

        await rig.StartAsync(Stepped);
        var repeated = await rig.SendAsync(Step);

        Assert.Equal(0.1, repeated.Reply?.State?.T);
        Assert.Equal(TwinJson.ToText(first.Reply), TwinJson.ToText(repeated.Reply));
        Assert.Equal(0.1, (await rig.GetStateAsync()).T);
    }

    [SkippableTheory]
    [InlineData("off", "on")]
    [InlineData("remote_apply", "remote_apply")]
    public async Task A_transaction_gets_the_settings_that_it_needs_whatever_the_servers_defaults(string given, string used)
    {
        var url = (await CreateEmptyStoreAsync()).Database;
        var defaults = Uri.EscapeDataString($"-c synchronous_commit={given} -c default_transaction_isolation=serializable");
        using var store = Open(new StorageOptions { Database = $"{url}&options={defaults}" });

        Assert.Equal(used, await ShowAsync("synchronous_commit"));
        Assert.Equal("read committed", await ShowAsync("transaction_isolation"));
        Assert.Equal("15s", await ShowAsync("idle_in_transaction_session_timeout"));

        Task<string> ShowAsync(string setting) =>
            store.Housekeeping.RunAsync(session => session.Query($"SHOW {setting}", row => row.GetString(0))[0]);
    }

    /// <summary>Each test gets a new schema on the shared server.</summary>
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
