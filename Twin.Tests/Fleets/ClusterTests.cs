using System.Diagnostics;
using System.Net;
using System.Net.Http.Json;
using Twin.Host.Http;
using Twin.Tests.Support;
using Xunit.Abstractions;

namespace Twin.Tests.Fleets;

/// <summary>
/// Three real processes, with PostgreSQL and Mosquitto. Nodes that starve for CPU remove each other, so it runs alone.
/// </summary>
[Collection(nameof(ClusterTests))]
[CollectionDefinition(nameof(ClusterTests), DisableParallelization = true)]
public sealed class ClusterTests(ITestOutputHelper output) : IAsyncLifetime, IDisposable
{
    private const int Units = 24;

    private readonly TempFolder folder = new();
    private readonly HttpClient http = new(new SocketsHttpHandler { UseProxy = false });
    private readonly CommandStream stream = new(Units);
    private readonly List<TwinProcess> started = [];

    [SkippableFact]
    public async Task Units_outlive_a_node_that_is_killed_one_that_is_frozen_and_one_that_leaves()
    {
        await using var postgres = await Postgres.StartAsync();
        await using var broker = await Mosquitto.StartAsync();
        await using var probe = await MqttProbe.ConnectAsync(broker.Url, CommandStream.Filters);
        string[] shared =
            [folder.Write("fleet.yaml", stream.Fleet), "--database", postgres.Url, "--broker", broker.Url.OriginalString];
        int[] ports = [Mosquitto.FreePort(), Mosquitto.FreePort(), Mosquitto.FreePort(), Mosquitto.FreePort()];
        async Task<TwinProcess> JoinAsync(int node, int seed)
        {
            started.Add(
                await TwinProcess.StartAsync([.. shared, "--cluster", $"{ports[node]}", "--join", $"127.0.0.1:{ports[seed]}"]));
            return started[^1];
        }

        var (oldest, second, third) = (await JoinAsync(0, 0), await JoinAsync(1, 0), await JoinAsync(2, 0));
        using var stop = new CancellationTokenSource();
        var sending = stream.RunAsync(probe, stop.Token);
        await SpreadAsync(oldest, second, third);
        await AnyNodeAnswersAsync(oldest, second, third);

        // The oldest holds the sharding's coordinator too, which makes it the worst to lose.
        oldest.Kill();
        await LiveAgainAsync("SIGKILL");

        var fourth = await JoinAsync(3, 1);
        await SpreadAsync(second, third, fourth);
        await third.SignalAsync("STOP");
        await LiveAgainAsync("SIGSTOP");
        Assert.NotEqual(0, await third.StopAsync("CONT"));
        Assert.Contains("removed", third.Error);

        Assert.Equal(0, await second.StopAsync());
        await LiveAgainAsync("SIGTERM");
        await SpreadAsync(fourth);

        await stop.CancelAsync();
        await sending;
        var history = await stream.AuditAsync(fourth.HttpUrl, probe.Events);
        await Eventually.HoldsAsync(
            () => !history.Select(Key).Except(probe.Events.Select(Key)).Any(), "every stored event reaches the subscriber");
    }

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        foreach (var node in started)
        {
            output.WriteLine($"--- {node.HttpUrl}\n{node.Error}");
            await node.DisposeAsync();
        }
    }

    public void Dispose()
    {
        http.Dispose();
        folder.Dispose();
    }

    private static (string?, long) Key(UnitEvent happening) => (happening.Unit, happening.Seq);

    private async Task LiveAgainAsync(string signal)
    {
        var since = Stopwatch.StartNew();
        await stream.EveryUnitAnswersAsync();
        output.WriteLine($"Every unit took commands again {since.Elapsed.TotalSeconds:F1} s after {signal}.");
        Assert.InRange(since.Elapsed.TotalSeconds, 0, 30);
    }

    private async Task SpreadAsync(params TwinProcess[] nodes)
    {
        await Eventually.HoldsAsync(async () =>
        {
            var health =
                await Task.WhenAll(nodes.Select(node => http.GetFromJsonAsync<ServiceHealth>(new Uri(node.HttpUrl, "healthz"))));
            return health.All(node => node?.Units > 0) && health.Sum(node => node?.Units) == Units;
        });
        await stream.EveryUnitAnswersAsync();
    }

    private async Task AnyNodeAnswersAsync(TwinProcess one, TwinProcess two, TwinProcess three)
    {
        Uri Made(TwinProcess node) => new(node.HttpUrl, "api/v1/units/made");

        using var put = await http.PutAsJsonAsync(Made(one), new { board = "bd9421-reference" });
        Assert.Equal(HttpStatusCode.Created, put.StatusCode);
        foreach (var node in new[] { one, two, three })
        {
            Assert.Equal("BD9421", (await http.GetFromJsonAsync<UnitState>(Made(node), TwinJson.Options))?.Chip);
            Assert.Contains("BD9421", await http.GetStringAsync(new Uri($"{Made(node)}/scenario")));
        }

        using var delete = await http.DeleteAsync(Made(two));
        using var gone = await http.GetAsync(Made(three));
        Assert.Equal((true, HttpStatusCode.NotFound), (delete.IsSuccessStatusCode, gone.StatusCode));
    }
}
