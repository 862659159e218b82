using Twin.Host.Mqtt.Endpoints;
using Twin.Tests.Http;
using Twin.Tests.Support;

namespace Twin.Tests.Mqtt;

/// <summary>What the service makes of a Mosquitto that withholds its messages, or that holds another fleet's.</summary>
public sealed class ReadinessTests
{
    [SkippableFact]
    public async Task A_service_that_cannot_read_is_alive_but_not_ready_and_needs_only_its_documented_topics()
    {
        using var folder = new TempFolder();
        const string Writes = """
            topic write backlight/v1/units/+/state
            topic write backlight/v1/units/+/events/+
            topic write backlight/v1/units/+/replies
            topic write backlight/v1/fleet/summary
            topic write backlight/v1/nodes/+/status

            """;
        const string Reads = "topic read backlight/v1/units/+/state\ntopic read backlight/v1/units/+/commands\n";
        var acl = folder.Write("acl", Writes + Reads);
        await using var broker = await Mosquitto.StartAsync(settings: $"allow_anonymous true\nacl_file {acl}");
        await using var twin = await TestService.StartAsync(change: settings => settings.WithBroker(broker.Address));
        twin.GetService<EchoProbe>().QuietPeriod = TimeSpan.FromSeconds(1);
        twin.GetService<EchoProbe>().EchoTimeout = TimeSpan.FromMilliseconds(300);

        await RestartBrokerAsync(Writes);
        await Eventually.HoldsAsync(async () => (await twin.Http.CallAsync("GET /readyz")).Body.Contains("does not hear"));
        await Eventually.HoldsAsync(() => twin.Log.Contains("Not ready"));
        Assert.Equal(200, (await twin.Http.CallAsync("GET /healthz")).Status);
        Assert.Equal(0, await twin.ReadMetricAsync("twin_ready"));

        await RestartBrokerAsync(Writes + Reads);
        await Eventually.HoldsAsync(async () => (await twin.Http.CallAsync("GET /readyz")).Status == 200);

        async Task RestartBrokerAsync(string rules)
        {
            await broker.StopAsync();
            folder.Write("acl", rules);
            await broker.ResumeAsync();
        }
    }

    [SkippableFact]
    public async Task The_units_of_an_earlier_fleet_are_not_counted_and_can_be_cleared()
    {
        await using var broker = await Mosquitto.StartAsync();
        var earlier = await TestService.StartAsync(change: settings => settings.WithBroker(broker.Address));
        await earlier.DisposeAsync();
        const string Later = "groups: [{ name: cluster, board: bd81a74-reference, count: 1 }]";
        await using var twin = await TestService.StartAsync(Later, settings => settings.WithBroker(broker.Address));
        var watcher = await twin.ConnectProbeAsync(Topics.State(Topics.Any));
        await Eventually.HoldsAsync(async () => await twin.ReadMetricAsync("twin_strays") == 2);
        await Eventually.HoldsAsync(async () => await twin.ReadMetricAsync("twin_units") == 1);

        Assert.Equal(204, (await twin.Http.CallAsync("DELETE units/cluster-2")).Status);
        await Eventually.HoldsAsync(async () => (await twin.Http.CallAsync("DELETE units/cluster-2")).Status == 404);
        var cleared = await CliRun.RunAsync("strays", "--clear", "--http", $"{twin.HttpUrl}");

        Assert.Equal((0, "cluster-3"), (cleared.ExitCode, cleared.Output.Trim()));
        await Eventually.HoldsAsync(async () => await twin.ReadMetricAsync("twin_strays") == 0);
        await Eventually.HoldsAsync(
            () => watcher.Messages.Any(message => message.Topic == Topics.State("cluster-3") && message.Payload.IsEmpty));
        Assert.Equal(1, await twin.ReadMetricAsync("twin_units"));
    }
}
