using System.Text.Json;
using Twin.Tests.Http;
using Twin.Tests.Support;

namespace Twin.Tests.Deploy;

/// <summary>The shipped alert rules and Grafana's queries, in a real Prometheus that scrapes a real service.</summary>
public sealed class PrometheusTests
{
    private const string ShortLeds = """{ "inject": { "fault": "led-short", "channel": 3 } }""";

    [SkippableFact]
    public async Task Alerts_are_quiet_on_a_sound_fleet_and_fire_on_a_broken_one_and_every_panel_has_data()
    {
        using var folder = new TempFolder();
        await using var broker = await Mosquitto.StartAsync();
        var fleet = folder.Write("fleet.yaml", TestService.SmallFleet);
        await using var twin =
            await TwinProcess.StartAsync(fleet, "--data", folder.PathTo("data"), "--broker", broker.Url.OriginalString);
        using var http = new HttpClient { BaseAddress = twin.HttpUrl };
        await using var prometheus = new PrometheusServer(folder, twin.HttpUrl);
        await prometheus.WaitUntilReadyAsync();

        await Eventually.HoldsAsync(async () => await prometheus.QueryAsync("""twin_units{health="ok"}""") is [3]);
        var scraped = DateTimeOffset.UtcNow;
        await Eventually.HoldsAsync(() => prometheus.HasEvaluatedSinceAsync(scraped));

        // Without their "for", some rules fire for a moment when the machine stalls. That for errors would go on for minutes.
        await Eventually.HoldsAsync(async () => (await prometheus.ReadFiringAlertsAsync()).IsSubsetOf(["TwinErrorsPersist"]));

        await http.CallAsync("POST units/cluster-1/commands", """{ "inject": { "fault": "vout-short" } }""");
        await http.CallAsync("PUT units/field", """{ "board": "bd81a74-reference", "source": "real" }""");
        await WaitForAlertsAsync(prometheus, "BacklightsDark", "BacklightsSilent");

        // The quantiles of lateness need a FAIL event between two scrapes that have the histogram.
        await Eventually.HoldsAsync(async () => await prometheus.QueryAsync("twin_event_lateness_seconds_count") is [_]);
        await http.CallAsync("POST units/cluster-2/commands", ShortLeds);
        await WaitForAlertsAsync(prometheus, "BacklightsDegraded");
        foreach (var query in ReadGrafanaQueries())
        {
            await Eventually.HoldsAsync(async () => await prometheus.QueryAsync(query) is not [], $"there is data for {query}");
        }

        await broker.StopAsync();
        await http.CallAsync("POST units/cluster-3/commands", ShortLeds);
        await WaitForAlertsAsync(prometheus, "TwinBrokerAway", "TwinEventsUnpublished");

        twin.Kill();
        await WaitForAlertsAsync(prometheus, "TwinDown");
    }

    [SkippableTheory]
    [InlineData("check", "config", "prometheus.yaml")]
    [InlineData("test", "rules", "alerts.test.yaml")]
    public async Task Promtool_passes_the_shipped_files(string verb, string noun, string file)
    {
        await using var promtool =
            new ChildProcess(ExternalProgram.Require("promtool"), [verb, noun, Repo.PathTo($"deploy/prometheus/{file}")]);

        Assert.True(await promtool.WaitForExitAsync() == 0, promtool.Output + promtool.Error);
    }

    private static Task WaitForAlertsAsync(PrometheusServer prometheus, params string[] names) => Eventually.HoldsAsync(
        async () => (await prometheus.ReadFiringAlertsAsync()).IsSupersetOf(names), $"{string.Join(" and ", names)} fire");

    private static IEnumerable<string> ReadGrafanaQueries()
    {
        var dashboard = JsonElement.Parse(File.ReadAllText(Repo.PathTo("deploy/grafana/dashboard.json")));
        return dashboard.GetProperty("panels").EnumerateArray()
            .SelectMany(panel => panel.GetProperty("targets").EnumerateArray())
            .Select(target => target.GetProperty("expr").ToString().Replace("$__rate_interval", "5m"));
    }
}
