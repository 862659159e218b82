using System.Net;
using System.Net.Sockets;
using Twin.Host.Cli;
using Twin.Host.Storage;
using Twin.Tests.Support;

namespace Twin.Tests.Storage;

/// <summary>How <c>twin serve</c> reports a store that cannot be opened or written.</summary>
public sealed class ServeStoreTests
{
    [Fact]
    public async Task While_the_store_cannot_be_written_the_service_is_not_ready_and_says_why()
    {
        using var folder = new TempFolder();
        await using var twin = await TestService.StartAsync(
            change: settings => settings with { Storage = settings.Storage with { DataFolder = folder.Root } });
        var probe = await twin.ConnectProbeAsync();
        async Task<bool> IsReadyAsync()
        {
            using var response = await twin.Http.GetAsync("readyz");
            return response.IsSuccessStatusCode;
        }

        await SqliteFile.BlockWritesAsync(folder.Root);
        await Eventually.HoldsAsync(async () => !await IsReadyAsync());
        var refused = await probe.SendCommandAsync("cluster-1", """{ "set": { "vcc": 9 } }""");
        Assert.Contains(SqliteFile.WriteFailureReason, refused.Error);

        await SqliteFile.AllowWritesAsync(folder.Root);
        await Eventually.HoldsAsync(IsReadyAsync);
        var accepted = await probe.SendCommandAsync("cluster-1", """{ "id": "c1", "set": { "vcc": 10 } }""");
        Assert.True(accepted.Ok);
        Assert.Equal("c1", (await probe.WaitForEventAsync<CommandApplied>()).Id);
    }

    [Theory]
    [InlineData("--retention soon", "--retention")]
    [InlineData("--heartbeat 0", "--heartbeat")]
    [InlineData("--join 127.0.0.1:2552", "--join: give this node's own address")]
    [InlineData("--cluster 2552", "--cluster: the nodes of a cluster share a PostgreSQL journal")]
    [InlineData("--cluster 0.0.0.0:2552", "--cluster: '0.0.0.0:2552' is no address")]
    [InlineData("--cluster node-1", "--cluster: 'node-1' is no address")]
    public async Task A_bad_flag_is_named(string flags, string expected)
    {
        var run = await CliRun.RunAsync(["serve", .. flags.Split(' ')]);

        Assert.Equal(ExitCode.BadInput, run.ExitCode);
        Assert.StartsWith($"error: {expected}", run.Error);
    }

    [Fact]
    public async Task A_data_folder_in_use_is_refused_in_one_line()
    {
        using var folder = new TempFolder();
        using var otherService = SqliteDatabase.Open(folder.Root);

        var run = await CliRun.RunAsync("serve", "--data", folder.Root, "--mqtt", "127.0.0.1:0", "--http", "127.0.0.1:0");

        Assert.Equal(ExitCode.BadInput, run.ExitCode);
        Assert.Matches("^error: another service is using the data folder .*--data$", run.Error.Trim());
    }

    [SkippableFact]
    public async Task A_cluster_port_in_use_is_refused_in_one_line()
    {
        await using var postgres = await Postgres.StartAsync();
        await using var broker = await Mosquitto.StartAsync();
        using var portHolder = new TcpListener(IPAddress.Loopback, 0);
        portHolder.Start();
        var port = ((IPEndPoint)portHolder.LocalEndpoint).Port;

        var run = await CliRun.RunAsync(
            "serve", "--database", postgres.Url, "--broker", broker.Url.OriginalString, "--http", "127.0.0.1:0",
            "--cluster", $"{port}");

        Assert.Equal(ExitCode.BadInput, run.ExitCode);
        Assert.Matches($"^error: cannot listen on 127.0.0.1:{port} .*--cluster$", run.Error.Trim());
    }
}
