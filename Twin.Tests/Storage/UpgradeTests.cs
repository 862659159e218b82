using Microsoft.Extensions.Logging.Abstractions;
using Twin.Host.Alarms;
using Twin.Host.Storage;
using Twin.Tests.Support;

namespace Twin.Tests.Storage;

/// <summary>Opens stores of format 1, made from the dump that a release wrote, in SQLite and in PostgreSQL.</summary>
public sealed class UpgradeTests(SharedPostgres server) : IClassFixture<SharedPostgres>, IDisposable
{
    private const string AcknowledgedAlarms = """
        INSERT INTO twin_alarms VALUES (2, 'made', 'failed', 'Short circuit (SCP)', 1000000, 3000000, 'ann', 2000000);
        INSERT INTO twin_alarms VALUES (3, 'made', 'offline', 'Stopped reporting', 4000000, NULL, 'bob', 5000000)
        """;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Alarms_and_acknowledgements_carry_over(bool isPostgres)
    {
        var options = await CreateFormat1Async(isPostgres, AcknowledgedAlarms);
        Open(options).Dispose();

        using var store = Open(options);

        var alarms = await new SqlAlarmStore(store).ListAsync(AlarmQuery.All);
        Assert.Equal([1, 3, 2], alarms.Select(alarm => alarm.Id));
        Assert.Equal([null, "bob", "ann"], alarms.Select(alarm => alarm.AcknowledgedBy));
        Assert.Equal(
            ["""health warning {"site":"plant-1"}""", "health critical {}", "health warning {}"],
            Query(options, "SELECT name || ' ' || severity || ' ' || labels FROM twin_alarms ORDER BY id"));
        Assert.Equal(DateTime.UnixEpoch.AddSeconds(5), alarms[1].Acknowledged);
        Assert.Equal(["2"], Query(options, "SELECT version FROM twin_format"));
        Assert.Equal(["14"], Query(options, "SELECT COUNT(*) FROM twin_events"));
    }

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task An_upgrade_that_fails_half_way_leaves_format_1(bool isPostgres)
    {
        var options = await CreateFormat1Async(isPostgres, "CREATE TABLE twin_alarm_readers (in_the_way INTEGER)");

        var problem = Assert.Throws<InputException>(() => Open(options));

        Assert.Contains("twin_alarm_readers", problem.Message);
        Assert.Equal(["1"], Query(options, "SELECT version FROM twin_format"));
        using (var session = Connect(options))
        {
            session.BeginTransaction();
            session.Execute("DROP TABLE twin_alarm_readers");
            session.Commit();
        }

        Open(options).Dispose();
        Assert.Equal(["health"], Query(options, "SELECT name FROM twin_alarms"));
    }

    [SkippableFact]
    public async Task Nodes_that_start_together_upgrade_once()
    {
        var options = await CreateFormat1Async(isPostgres: true, AcknowledgedAlarms) with { IsShared = true };

        var stores = await Task.WhenAll(Enumerable.Range(0, 5).Select(_ => Task.Run(StartNodeAsync)));

        Assert.Equal(["0"], Query(options, "SELECT position FROM twin_alarm_head"));
        Array.ForEach(stores, store => store.Dispose());

        async Task<JournalStore> StartNodeAsync()
        {
            var store = Open(options);
            Assert.NotNull(await new SqlJournal(store).ClaimAsync(partition: 0, heldEpoch: null));
            return store;
        }
    }

    [SkippableFact]
    public async Task Tables_are_not_upgraded_under_a_node_of_the_older_version()
    {
        var options = await CreateFormat1Async(isPostgres: true, AcknowledgedAlarms) with { IsShared = true };
        using var olderDatabase = new PostgresDatabase(PostgresUrl.Parse(options.Database ?? ""), clustered: true);
        using var olderNode = olderDatabase.ConnectJournal();

        var problem = Assert.Throws<InputException>(() => Open(options));

        Assert.Contains("an older twin is using", problem.Message);
        Assert.Equal(["1"], Query(options, "SELECT version FROM twin_format"));
    }

    private static JournalStore Open(StorageOptions options) => JournalStore.Open(options, NullLogger.Instance);

    private static DbSession Connect(StorageOptions options)
    {
        if (options.Database is { } url)
        {
            return new PostgresSession(PostgresUrl.Parse(url).ConnectionString);
        }

        var path = Path.Combine(options.DataFolder ?? "", SqliteDatabase.FileName);
        return new SqliteSession(path, Microsoft.Data.Sqlite.SqliteOpenMode.ReadWrite);
    }

    private static List<string> Query(StorageOptions options, string sql)
    {
        using var session = Connect(options);
        return session.Query(sql, row => $"{row.GetValue(0)}");
    }

    /// <summary>The dump is SQLite's. PostgreSQL's tables differed only in the two types.</summary>
    private static IEnumerable<string> TranslateForPostgres(string dump) => dump
        .Replace("INTEGER PRIMARY KEY AUTOINCREMENT", ColumnTypes.Postgres.SerialKey, StringComparison.Ordinal)
        .Replace("BLOB", ColumnTypes.Postgres.Blob, StringComparison.Ordinal)
        .Split(";\n", StringSplitOptions.RemoveEmptyEntries)
        .Where(statement => !statement.Contains("PRAGMA", StringComparison.Ordinal))
        .Where(statement => !statement.Contains("sqlite_sequence", StringComparison.Ordinal));

    private async Task<StorageOptions> CreateFormat1Async(bool isPostgres, string moreStatements)
    {
        var dump = (await File.ReadAllTextAsync(Format1Fixture.PathTo("small-journal.sql"))).ReplaceLineEndings("\n");
        if (!isPostgres)
        {
            await SqliteFile.ExecuteAsync(folder.Root, dump + moreStatements);
            return new StorageOptions { DataFolder = folder.Root };
        }

        var schema = $"test_{Guid.NewGuid():N}";
        var options = new StorageOptions { Database = $"{(await server.GetAsync()).Url}?search_path={schema}" };
        using var session = Connect(options);
        session.Execute($"CREATE SCHEMA {schema}");
        foreach (var statement in TranslateForPostgres(dump))
        {
            session.Execute(statement);
        }

        session.BeginTransaction();
        session.ExecuteEach(moreStatements);
        session.Commit();
        return options;
    }
}
