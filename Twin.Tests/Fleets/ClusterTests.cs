using System.Diagnostics;
using System.Net;
using System.Net.Http.Json;
using Twin.Host.Cli;
using Twin.Host.Http;
using Twin.Host.ReadModel;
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
    private const int UnitCount = 24;

    private readonly TempFolder folder = new();
    private readonly HttpClient http = new(new SocketsHttpHandler { UseProxy = false });
    private readonly CommandStream stream = new(UnitCount);
    private readonly List<TwinProcess> started = [];
    private readonly List<double?> ambientsSentOnce = [];

    [SkippableFact]
    public async Task Units_outlive_a_node_that_is_killed_one_that_is_frozen_and_one_that_leaves()
    {
        await using var postgres = await Postgres.StartAsync();
        await using var broker = await Mosquitto.StartAsync();
        await using var probe = await MqttProbe.ConnectAsync(broker.Url, CommandStream.Filters);
        string[] sharedArguments =
            [folder.Write("fleet.yaml", stream.FleetYaml), "--database", postgres.Url, "--broker", broker.Url.OriginalString];
        int[] ports = [Mosquitto.FindFreePort(), Mosquitto.FindFreePort(), Mosquitto.FindFreePort(), Mosquitto.FindFreePort()];

        var oldest = await StartNodeAsync(sharedArguments, ports[0], seedPort: ports[0]);
        var second = await StartNodeAsync(sharedArguments, ports[1], seedPort: ports[0]);
        var third = await StartNodeAsync(sharedArguments, ports[2], seedPort: ports[0]);
        using var stop = new CancellationTokenSource();
        var sending = stream.RunAsync(probe, stop.Token);
        await WaitUntilSpreadOverAsync(oldest, second, third);
        await AssertAnyNodeAnswersAsync(oldest, second, third);
        await WaitUntilAllAreListedAsync(second);

        // The oldest node also hosts the shard coordinator, so losing it is the hardest case.
        oldest.Kill();
        await Task.WhenAll(AssertUnitsRecoverAsync(probe, "SIGKILL"), AssertNoneIsLeftOutAsync(second));

        var fourth = await StartNodeAsync(sharedArguments, ports[3], seedPort: ports[1]);
        await WaitUntilSpreadOverAsync(second, third, fourth);
        await third.SignalAsync("STOP");
        await AssertUnitsRecoverAsync(probe, "SIGSTOP");
        Assert.NotEqual(ExitCode.Ok, await third.StopAsync("CONT"));
        Assert.Contains("removed", third.Error);

        Assert.Equal(ExitCode.Ok, await second.StopAsync());
        await AssertUnitsRecoverAsync(probe, "SIGTERM");
        await WaitUntilSpreadOverAsync(fourth);

        await stop.CancelAsync();
        await sending;
        var history = await stream.AuditAsync(fourth.HttpUrl, probe.Events);
        AssertSentOnceWasAppliedOnce(history);
        var storedKeys = history.Select(GetEventKey).ToHashSet();
        await Eventually.HoldsAsync(
            () => storedKeys.IsSubsetOf(probe.Events.Select(GetEventKey)), "every stored event reaches the subscriber");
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

    private static (string? Unit, long Seq) GetEventKey(UnitEvent unitEvent) => (unitEvent.Unit, unitEvent.Seq);

    private async Task<TwinProcess> StartNodeAsync(string[] sharedArguments, int port, int seedPort)
    {
        var node = await TwinProcess.StartAsync([.. sharedArguments, "--cluster", $"{port}", "--join", $"127.0.0.1:{seedPort}"]);
        started.Add(node);
        return node;
    }

    private async Task AssertUnitsRecoverAsync(MqttProbe probe, string signal)
    {
        var stopwatch = Stopwatch.StartNew();
        await SendOnceToEveryUnitAsync(probe);
        await probe.PublishAsync(Topics.FleetCommands, CreateCommandSentOnce());
        await SendOnceToEveryUnitAsync(probe);
        await stream.WaitUntilEveryUnitAnswersAsync();
        output.WriteLine($"Every unit took commands again {stopwatch.Elapsed.TotalSeconds:F1} s after {signal}.");
        Assert.InRange(stopwatch.Elapsed.TotalSeconds, 0, 30);
    }

    /// <summary>The command has no id, and nobody sends it again.</summary>
    private string CreateCommandSentOnce()
    {
        ambientsSentOnce.Add(30 + ambientsSentOnce.Count);
        return $$"""{ "set": { "ambient": {{ambientsSentOnce[^1]}} } }""";
    }

    private async Task SendOnceToEveryUnitAsync(MqttProbe probe)
    {
        var command = CreateCommandSentOnce();
        for (var number = 1; number <= UnitCount; number++)
        {
            await probe.PublishAsync(Topics.Commands($"unit-{number}"), command);
        }
    }

    private void AssertSentOnceWasAppliedOnce(List<UnitEvent> history)
    {
        foreach (var events in history.GroupBy(unitEvent => unitEvent.Unit))
        {
            var sentOnce = events.OfType<CommandApplied>().Where(command => !CommandStream.IsOwn(command));
            Assert.Equal(ambientsSentOnce, sentOnce.Select(command => command.Set?.Ambient));
        }
    }

    /// <summary>Waits until each node runs some units, together they run all the units, and every unit takes commands.</summary>
    private async Task WaitUntilSpreadOverAsync(params TwinProcess[] nodes)
    {
        await Eventually.HoldsAsync(async () =>
        {
            var unitCounts = await Task.WhenAll(nodes.Select(GetUnitCountAsync));
            return unitCounts.All(count => count > 0) && unitCounts.Sum() == UnitCount;
        });
        await stream.WaitUntilEveryUnitAnswersAsync();
    }

    /// <summary>How many units a search finds; null if it is refused for now.</summary>
    private async Task<int?> CountListedAsync(TwinProcess node)
    {
        using var response = await http.GetAsync(new Uri(node.HttpUrl, "api/v1/units"));
        if (response.StatusCode == HttpStatusCode.ServiceUnavailable)
        {
            return null;
        }

        return (await response.Content.ReadFromJsonAsync<UnitPage>(TwinJson.Options))?.Units.Length;
    }

    private Task WaitUntilAllAreListedAsync(TwinProcess node) =>
        Eventually.HoldsAsync(async () => await CountListedAsync(node) == UnitCount);

    /// <summary>Throughout a failover, the summary counts every unit, and a search finds them all or is refused.</summary>
    private async Task AssertNoneIsLeftOutAsync(TwinProcess node)
    {
        int? listed = null;
        await Eventually.HoldsAsync(async () =>
        {
            var summary = await http.GetFromJsonAsync<FleetSummary>(new Uri(node.HttpUrl, "api/v1/fleet/summary"));
            Assert.Equal(UnitCount, summary?.Units);
            listed = await CountListedAsync(node);
            return listed is not null;
        });
        Assert.Equal(UnitCount, listed);
    }

    private async Task<int> GetUnitCountAsync(TwinProcess node)
    {
        var health = await http.GetFromJsonAsync<ServiceHealth>(new Uri(node.HttpUrl, "healthz"));
        return health?.Units ?? 0;
    }

    /// <summary>Adds a unit through one node, reads it through all, and removes it through another.</summary>
    private async Task AssertAnyNodeAnswersAsync(TwinProcess one, TwinProcess two, TwinProcess three)
    {
        Uri UnitUrlOn(TwinProcess node) => new(node.HttpUrl, "api/v1/units/made");

        using var put = await http.PutAsJsonAsync(UnitUrlOn(one), new { board = "bd9421-reference" });
        Assert.Equal(HttpStatusCode.Created, put.StatusCode);
        foreach (var node in new[] { one, two, three })
        {
            var state = await http.GetFromJsonAsync<UnitState>(UnitUrlOn(node), TwinJson.Options);
            Assert.Equal("BD9421", state?.Chip);
            Assert.Contains("BD9421", await http.GetStringAsync(new Uri($"{UnitUrlOn(node)}/scenario")));
        }

        using var delete = await http.DeleteAsync(UnitUrlOn(two));
        using var gone = await http.GetAsync(UnitUrlOn(three));
        Assert.True(delete.IsSuccessStatusCode);
        Assert.Equal(HttpStatusCode.NotFound, gone.StatusCode);
    }
}
